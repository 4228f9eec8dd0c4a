use super::lattice::Lattice;
use super::*;
use crate::logic::{Budget, IdMap, Int, Random};

fn random_form(random: &mut Random, variables: &[Var]) -> Form {
    let mut number = |spread: usize| Int::from(random.below(2 * spread + 1) as i64 - spread as i64);
    Form::new(
        variables
            .iter()
            .map(|&variable| (variable, number(9)))
            .collect(),
        number(20),
    )
}

fn box_points(variables: &[Var]) -> impl Iterator<Item = impl Fn(Var) -> Int> {
    (0..15i64.pow(variables.len() as u32))
        .map(|code| move |variable: Var| Int::from(code / 15i64.pow(variable.0) % 15 - 7))
}

#[test]
fn a_lattice_solves_its_equations_or_shows_a_fractional_form() {
    let variables = [Var(0), Var(1), Var(2)];
    for seed in 0..300 {
        let (mut random, mut lattice) = (Random::new(seed), Lattice::new(3));
        let equations = [
            random_form(&mut random, &variables),
            random_form(&mut random, &variables),
        ];
        if equations
            .iter()
            .any(|equation| lattice.add(equation, &Budget::default()).unwrap().is_some())
        {
            assert!(
                !box_points(&variables)
                    .any(|point| equations.iter().all(|form| form.evaluate(&point).is_zero()))
            );
        } else {
            let mut values = IdMap::default();
            lattice.complete(&mut values);
            assert!(equations.iter().all(|form| {
                form.evaluate(|v| values.get(&v).cloned().unwrap_or_default())
                    .is_zero()
            }));
        }
    }
}

/// Literals are the atoms' numbers, and their bitwise complements.
#[test]
fn conflicts_and_cuts_exclude_no_integer_solution() {
    let mut cuts = 0;
    for seed in 0..400 {
        let (mut random, mut arithmetic, budget) = (
            Random::new(seed),
            Arithmetic::<i32>::default(),
            Budget::default(),
        );
        let variables = [(); 3].map(|()| arithmetic.new_variable());
        let (mut atoms, mut asserted, mut conflict) = (Vec::new(), Vec::new(), None);
        for form in (0..6)
            .map(|_| random_form(&mut random, &variables))
            .filter(|form| !form.is_constant())
        {
            let literal = arithmetic.at_most_zero(form.clone(), |id| {
                atoms.push(id);
                atoms.len() as i32 - 1
            });
            conflict = conflict.or(arithmetic
                .assert(atoms[literal.max(!literal) as usize], literal >= 0)
                .err());
            asserted.push((literal, form));
        }
        let lemmas = match conflict.or_else(|| arithmetic.check(&budget).unwrap()) {
            Some(reasons) => vec![(reasons, Form::new(Vec::new(), Int::ONE))],
            None => {
                let fractional = arithmetic
                    .simplex
                    .tableau
                    .rows
                    .iter()
                    .filter(|row| !row.is_integral());
                fractional
                    .filter_map(|row| arithmetic.gomory_cut(row))
                    .map(|cut| (cut.reasons, cut.form))
                    .collect()
            }
        };
        for (reasons, cut) in lemmas {
            cuts += 1;
            for point in box_points(&variables) {
                let mut premises = asserted.iter().filter(|entry| reasons.contains(&entry.0));
                assert!(
                    premises.any(|entry| entry.1.evaluate(&point).is_positive())
                        || !cut.evaluate(&point).is_positive(),
                    "seed {seed}"
                );
            }
        }
    }
    assert!(cuts > 400);
}
