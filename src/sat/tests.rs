use super::*;
use crate::logic::{Budget, Random};

fn is_satisfiable(clauses: &[Vec<Lit>], variables: usize) -> bool {
    let holds =
        |bits: u32, lit: &Lit| (bits >> (lit.var().index() - 1) & 1 == 1) == lit.is_positive();
    (0..1 << variables).any(|bits| {
        clauses
            .iter()
            .all(|clause| clause.iter().any(|lit| holds(bits, lit)))
    })
}

#[test]
fn clauses_added_between_searches_agree_with_brute_force() {
    for seed in 0..300 {
        let (mut random, mut solver) = (Random::new(seed), Solver::new(seed));
        let variables: Vec<Lit> = (0..9).map(|_| solver.new_variable()).collect();
        let mut pick = |count: usize| -> Vec<Lit> {
            (0..count + random.below(3))
                .map(|_| variables[random.below(9)].signed(random.below(2) == 0))
                .collect()
        };
        let mut clauses = Vec::new();
        for _ in 0..20 {
            for clause in [pick(2), pick(3)] {
                solver.add_clause(&clause);
                clauses.push(clause);
            }
            let assumptions = pick(0);
            match solver
                .search(&mut (), &assumptions, &Budget::default())
                .unwrap()
            {
                Outcome::Assigned => {
                    assert!(
                        clauses
                            .iter()
                            .all(|clause| clause.iter().any(|&lit| solver.trail().is_true(lit)))
                    );
                    assert!(assumptions.iter().all(|&lit| solver.trail().is_true(lit)));
                }
                Outcome::Refuted(core) => {
                    assert!(core.iter().all(|lit| assumptions.contains(lit)));
                    let with_core: Vec<_> = clauses
                        .iter()
                        .cloned()
                        .chain(core.iter().map(|&lit| vec![lit]))
                        .collect();
                    assert!(!is_satisfiable(&with_core, 9), "seed {seed}");
                }
            }
        }
    }
}

/// Hard enough to pass through restarts, reductions and garbage collection.
#[test]
fn nine_pigeons_do_not_fit_eight_holes() {
    let mut solver = Solver::new(0);
    let sits: Vec<Vec<Lit>> = (0..9)
        .map(|_| (0..8).map(|_| solver.new_variable()).collect())
        .collect();
    for (pigeon, holes) in sits.iter().enumerate() {
        solver.add_clause(holes);
        for other in &sits[..pigeon] {
            holes
                .iter()
                .zip(other)
                .for_each(|(&mine, &theirs)| solver.add_clause(&[!mine, !theirs]));
        }
    }
    assert_eq!(
        solver.search(&mut (), &[], &Budget::default()),
        Ok(Outcome::Refuted(Vec::new()))
    );
}
