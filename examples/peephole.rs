//! Checks the rules of a peephole optimiser over loads and stores, and then optimises with the sound ones.

use saturay::bridge::egg::{
    AstSize, ConditionalApplier, Extractor, Id, Pattern, Rewrite, Runner, Symbol, define_language,
};
use saturay::bridge::{Bridge, Verdict};
use saturay::{Operator, Solver, Sort};
use std::error::Error;

define_language! {
    enum Code {
        Number(i64),
        "memory" = Memory,
        "load" = Load([Id; 2]),
        "store" = Store([Id; 3]),
        "+" = Add([Id; 2]),
        "<" = Less([Id; 2]),
        "!=" = Differ([Id; 2]),
        Register(Symbol),
    }
}

/// A name, both sides, and the side condition.
const RULES: [(&str, &str, &str, Option<&str>); 4] = [
    ("forward", "(load (store ?m ?p ?v) ?p)", "?v", None),
    (
        "skip",
        "(load (store ?m ?p ?v) ?q)",
        "(load ?m ?q)",
        Some("(!= ?p ?q)"),
    ),
    (
        "overwrite",
        "(store (store ?m ?p ?v) ?p ?w)",
        "(store ?m ?p ?w)",
        None,
    ),
    (
        "reorder",
        "(store (store ?m ?p ?v) ?q ?w)",
        "(store (store ?m ?q ?w) ?p ?v)",
        None,
    ),
];

fn main() -> Result<(), Box<dyn Error>> {
    let solver = Solver::new();
    let memory = solver.array_sort(Sort::INT, Sort::INT)?;
    let bridge = Bridge::new(solver, move |solver, node: &Code, args| match node {
        Code::Number(value) => Ok(solver.integer(*value)),
        Code::Memory => solver.constant("memory", memory),
        Code::Register(name) => solver.constant(name.as_str(), Sort::INT),
        Code::Load(_) => solver.apply(Operator::Select, args),
        Code::Store(_) => solver.apply(Operator::Store, args),
        Code::Add(_) => solver.apply(Operator::Add, args),
        Code::Less(_) => solver.apply(Operator::Lt, args),
        Code::Differ(_) => solver.apply(Operator::Distinct, args),
    });
    let mut sorts = vec![("?m".parse()?, memory)];
    for name in ["?p", "?q", "?v", "?w"] {
        sorts.push((name.parse()?, Sort::INT));
    }

    let (mut rewrites, mut rejected) = (Vec::<Rewrite<Code, ()>>::new(), Vec::new());
    for (name, left, right, condition) in RULES {
        let (left, right): (Pattern<Code>, Pattern<Code>) = (left.parse()?, right.parse()?);
        let condition: Option<Pattern<Code>> = condition.map(str::parse).transpose()?;
        match (
            bridge.check_rule(&left, &right, condition.as_ref(), &sorts)?,
            condition,
        ) {
            (Verdict::Sound, None) => rewrites.push(Rewrite::new(name, left, right)?),
            (Verdict::Sound, Some(guard)) => rewrites.push(Rewrite::new(
                name,
                left,
                ConditionalApplier {
                    condition: bridge.proves(guard),
                    applier: right,
                },
            )?),
            (Verdict::Counterexample(values), _) => {
                println!("{name} is unsound:");
                values
                    .iter()
                    .for_each(|(variable, value)| println!("  {variable} = {value}"));
                rejected.push(name);
            }
            (other, _) => return Err(format!("{name}: {other:?}").into()),
        }
    }
    assert_eq!(rejected, ["reorder"]);

    // The load can skip the second store only because the stack lies below the heap.
    bridge.assume(&"(< (+ stack 8) heap)".parse()?)?;
    let code = "(load (store (store memory (+ stack 4) x) heap y) (+ stack 4))".parse()?;
    let runner = Runner::default().with_expr(&code).run(&rewrites);
    let (_, best) = Extractor::new(&runner.egraph, AstSize).find_best(runner.roots[0]);
    println!("{code} becomes {best}");
    assert_eq!(best.to_string(), "x");
    Ok(())
}
