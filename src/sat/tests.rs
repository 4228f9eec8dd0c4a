//! Tests of the solver as a whole. The parts have their own beside them.

use super::{Lit, Outcome, Reach, Solver};
use crate::logic::{Budget, Random};

/// Few enough that all assignments can be tried.
const VARIABLES: usize = 9;

fn solve(solver: &mut Solver, assumptions: &[Lit]) -> Outcome {
    let outcome = solver.search(&mut (), assumptions, &Budget::default());
    outcome.expect("the budget has no limit")
}

/// Tries every assignment. Bit `k` is the value of variable `k + 1`, since variable 0 is the
/// constant.
fn is_satisfiable(clauses: &[Vec<Lit>]) -> bool {
    (0..1u32 << VARIABLES).any(|bits| {
        let holds = |lit: &Lit| (bits >> (lit.var().index() - 1) & 1 == 1) == lit.is_positive();
        clauses.iter().all(|clause| clause.iter().any(holds))
    })
}

/// Between `fewest` and two more literals, which may repeat or clash.
fn random_literals(random: &mut Random, variables: &[Lit], fewest: usize) -> Vec<Lit> {
    let mut literals = Vec::new();
    for _ in 0..fewest + random.below(3) {
        let variable = variables[random.below(variables.len())];
        literals.push(variable.signed(random.below(2) == 0));
    }
    literals
}

/// A round of elimination, although none is due.
fn eliminate(solver: &mut Solver) {
    if solve(solver, &[]) == Outcome::Assigned {
        solver.backtrack(0, &mut ());
        solver.eliminate(&mut (), 1 << 20);
    }
}

/// The unsatisfiable clauses that put each pigeon in a hole of its own, with one hole too few.
fn pigeonhole(holes: usize) -> Solver {
    let mut solver = Solver::new(0);
    let mut earlier_pigeons: Vec<Vec<Lit>> = Vec::new();
    for _ in 0..=holes {
        let sits_in: Vec<Lit> = (0..holes).map(|_| solver.new_variable()).collect();
        solver.add_clause(&sits_in);
        for other_sits_in in &earlier_pigeons {
            for hole in 0..holes {
                solver.add_clause(&[!sits_in[hole], !other_sits_in[hole]]);
            }
        }
        earlier_pigeons.push(sits_in);
    }
    solver
}

#[test]
fn clauses_added_between_searches_agree_with_brute_force() {
    let mut eliminated = 0;
    for seed in 0..600 {
        let mut random = Random::new(seed);
        let mut solver = Solver::new(seed);
        let variables = [(); VARIABLES].map(|()| solver.new_variable());
        let mut clauses = Vec::new();
        for _ in 0..20 {
            for fewest in [2, 3] {
                let clause = random_literals(&mut random, &variables, fewest);
                solver.add_clause(&clause);
                clauses.push(clause);
            }

            if seed % 2 == 1 && !solver.is_refuted && random.below(3) == 0 {
                eliminate(&mut solver);
                eliminated += solver.eliminated.count();
            }
            let assumptions = random_literals(&mut random, &variables, 0);
            match solve(&mut solver, &assumptions) {
                Outcome::Assigned => {
                    let is_true = |lit: &Lit| solver.holds(*lit);
                    assert!(clauses.iter().all(|clause| clause.iter().any(is_true)));
                    assert!(assumptions.iter().all(is_true));
                }
                Outcome::Refuted(core) => {
                    assert!(core.iter().all(|lit| assumptions.contains(lit)));
                    let mut with_core = clauses.clone();
                    with_core.extend(core.iter().map(|&lit| vec![lit]));
                    assert!(!is_satisfiable(&with_core), "seed {seed}");
                }
            }
        }
    }
    assert!(eliminated > 1000);
}

/// Hard enough to pass through restarts, reductions and garbage collection.
#[test]
fn nine_pigeons_do_not_fit_eight_holes() {
    assert_eq!(solve(&mut pigeonhole(8), &[]), Outcome::Refuted(Vec::new()));

    let mut inprocessing = pigeonhole(8);
    inprocessing.expect_circuits();
    assert_eq!(solve(&mut inprocessing, &[]), Outcome::Refuted(Vec::new()));
    assert!(inprocessing.eliminated.count() > 0);
}

#[test]
fn a_paused_search_can_be_resumed() {
    let mut solver = pigeonhole(5);
    let reach = Reach {
        focus: None,
        pause_at: 3,
    };
    let outcome = solver.search_within(&mut (), &[], reach, &Budget::default());
    assert_eq!(outcome, Ok(None));
    assert_eq!(solve(&mut solver, &[]), Outcome::Refuted(Vec::new()));
}

#[test]
fn what_is_learned_under_an_assumption_does_not_bind_without_it() {
    let mut solver = Solver::new(0);
    let [guard, unrelated, p] = [(); 3].map(|()| solver.new_variable());
    solver.add_clause(&[!guard, p]);
    solver.add_clause(&[!guard, !p]);

    let outcome = solve(&mut solver, &[unrelated, guard]);
    assert_eq!(outcome, Outcome::Refuted(vec![guard]));
    assert_eq!(solve(&mut solver, &[unrelated]), Outcome::Assigned);
}
