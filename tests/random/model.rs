//! Printed models, judged by the evaluator that shares nothing with the library.

use crate::common::Dice;
use crate::disguise::Kind;
use crate::families::Form;
use crate::problem::{Problem, Verdict, run};
use crate::sexp::Sexp;
use crate::world::World;

/// What the model's remarks say, as pairs of a term and its value.
pub fn remarks(model: &str) -> impl Iterator<Item = (&str, &str)> {
    model
        .lines()
        .filter_map(|line| line.trim().strip_prefix("; ")?.split_once(" is "))
}

/// The definitions that `get-model` prints for the disguised script. A saturation or a safe program gives none.
pub fn printed_model(problem: &Problem) -> Option<String> {
    let output = run(
        &(problem.script() + "(check-sat)(get-model)"),
        &problem.disguised_options(),
    );
    let model = output.strip_prefix("sat\n(\n")?.strip_suffix(')')?;
    // No input can speak of the positions of members: `docs/guide/smtlib.md` states this limit.
    (!model.contains("(@position ")).then(|| model.to_owned())
}

/// No plain formula is false in the model of the disguised script.
pub fn evaluation(problem: &Problem, verdict: Verdict, _: &mut Dice) {
    if verdict != Some(true) || problem.family.form == Form::Horn {
        return;
    }
    // These would rename the variables of an outer quantifier, or hide it, and their witnesses are needed.
    let obscuring: &[Kind] = if problem.wears(Kind::OuterQuantifier) {
        &[Kind::Definitions, Kind::Lets, Kind::Recursion]
    } else {
        &[]
    };
    let Some(model) = printed_model(&problem.without(obscuring)) else {
        return;
    };
    let Some(mut world) = world_of(problem, &model) else {
        return;
    };
    for formula in problem
        .formulas
        .iter()
        .filter(|formula| can_judge(problem, formula))
    {
        assert_ne!(world.truth(formula), Some(false), "{formula} in\n{model}");
    }
}

/// The member `(as @I_2 I)` of a declared sort becomes the integer 2.
fn numbered(expr: &Sexp) -> Sexp {
    expr.rewrite(&mut |part| match (part.head(), part.args()) {
        ("as", [Sexp::Atom(member), _]) if member.starts_with('@') => {
            Sexp::Atom(member.rsplit('_').next().unwrap().into())
        }
        _ => part,
    })
}

fn world_of(problem: &Problem, model: &str) -> Option<World> {
    let mut world = World::empty(problem.sorts.map(|sort| sort.unwrap_or("Int")));
    match remarks(model).find(|(term, _)| term.starts_with("(as fa.undef")) {
        Some((_, value)) => world.undefined = world.value(&numbered(&Sexp::parse(value)))?,
        None if ["fa", "fb", "fa.undef", "fa.empty"]
            .iter()
            .any(|name| problem.mentions(name)) =>
        {
            return None;
        }
        None => {}
    }
    let mut commands: Vec<Sexp> = Sexp::all(model).iter().map(numbered).collect();
    // The witness `k!0` of a bound `k` comes last, and replaces the constant that it shadows.
    commands.sort_by_key(|command| command.args()[0].head().contains('!'));
    for command in commands {
        let [symbol, parameters, _, body] = command.args() else {
            continue;
        };
        let name = symbol.head().split('!').next().unwrap();
        if !problem.symbols().any(|declared| declared.head() == name) {
            continue;
        }
        world.symbols.remove(name);
        world.definitions.remove(name);
        if !parameters.items().is_empty() {
            let function = Sexp::call("lambda", [parameters.clone(), body.clone()]);
            world.definitions.insert(name.into(), function);
        } else if let Some(value) = world.value(body) {
            world.symbols.insert(name.into(), value);
        } else {
            world.definitions.insert(name.into(), body.clone());
        }
    }
    Some(world)
}

/// A world has its own universe, and takes a declared sort for all the integers, in their order.
/// A model may differ in each, so formulas that can tell are left out.
fn can_judge(problem: &Problem, formula: &Sexp) -> bool {
    let mentions_any = |names: &[&str]| names.iter().any(|name| formula.mentions(name));
    let [index, element] = problem.sorts;
    let is_quantified = mentions_any(&["forall", "exists"]) && formula.mentions("I");
    let sees_size =
        index.is_none() && (is_quantified || mentions_any(&["a", "b", "rows", "tables", "const"]));
    let sees_order = element.is_none() && mentions_any(&["fa.le", "fa.sorted"]);
    let sees_universe = mentions_any(&["set.universe", "set.complement"]);
    !(sees_size || sees_order || sees_universe)
}
