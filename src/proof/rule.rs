//! The rules that justify the steps of a derivation.
//!
//! The conclusion of a step is read as a clause. A *lemma* is a clause without premises that holds
//! by the meaning of its operators, possibly for a suitable choice of its new constants. *Evidence*
//! is the list of terms or coefficients that a step carries as a hint for the checker.
//!
//! Which rules the checker replays, and which it trusts, is decided by one match in `check/mod.rs`.

/// Why the formula of a step holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    // The problem.
    /// The input formula at this position, counted from 0.
    Input(u32),
    /// The negation of the conjunction of the premises, which are the conjectures.
    NegateConjecture,

    // From formulas to the clauses that superposition starts with.
    /// The premise, rewritten by local equivalences.
    Simplification,
    /// The definition of a new symbol.
    Definition,
    /// An axiom of arrays, of the two truth values or of distinct objects.
    TheoryAxiom,
    /// An axiom for the order of the integers, or for addition under that order.
    OrderAxiom,
    /// The premise with plain symbols in place of theory operators, conditional terms and Boolean
    /// arguments.
    FirstOrderForm,
    /// The first premise with names for some subformulas or subterms. The others define the names.
    Naming,
    /// The first premise with some symbols replaced by their definitions, the other premises.
    Unfolding,
    /// One direction of the equivalence that defines a predicate.
    Weakening,
    /// One clause of the premise, after negation normal form, Skolemisation and distribution.
    Clausification,

    // The superposition calculus.
    /// The premise with its variables renamed, to those that simplification steps share.
    Renaming,
    /// From `C or A` and `D or not B`, the clause `C or D` under the unifier of `A` and `B`.
    Resolution,
    /// From `C or A or B`, the clause `C or A` under the unifier of `A` and `B`.
    Factoring,
    /// From `C or l = r` and `D[s]`, the clause `C or D[r]` under the unifier of `l` and `s`.
    Superposition,
    /// From `C or s != t`, the clause `C` under the unifier of `s` and `t`.
    EqualityResolution,
    /// From `C or s = t or u = v`, the clause `C or t != v or u = v` under the unifier of `s`, `u`.
    EqualityFactoring,
    /// The first premise, rewritten by instances of the others, which are equations. The evidence
    /// lists each term that was rewritten, followed by its result.
    Demodulation,
    /// The premise with its integer terms in normal form, and comparisons of numbers decided.
    Evaluation,
    /// The premise with an integer variable solved for, or eliminated between its bounds.
    Elimination,
    /// The premise without repeated literals and those of the form `t != t`.
    Cleanup,
    /// The first premise without literals that the others, which are unit clauses, contradict.
    UnitSimplification,
    /// From `D or L`, the clause `D`, because another premise subsumes `D or not L`.
    SubsumptionResolution,

    // Clause splitting. A component is a part of a clause that shares no variable with the rest,
    // and its label is a proposition that is defined to be equivalent to it.
    /// A label implies its component. The premise defines the label.
    Component,
    /// The first premise with labels in place of its components. The others define the labels.
    Split,

    // From the input to the clauses of CDCL(T).
    /// A form of the first premise that an engine has made, such as the normal form of its
    /// quantifiers. It may rest on the other premises too, and mention new symbols.
    Preprocessing,
    /// The premise with its quantifiers sealed.
    Sealing,
    /// The first premise or one of its clauses, simplified. The equations in a second premise are
    /// substituted, from left to right.
    Rewriting,
    /// An equation that every branch of the premise implies.
    LearnDiamonds,
    /// The premise as an equation, with a constant on the left.
    SolveEquations,
    /// The same, where it took arithmetic to get the constant alone.
    Isolation,
    /// A clause of the premise, with comparisons of conditional terms turned into Boolean formulas.
    LiftConditionals,
    /// A clause of the premise, with one bracketing for each sum of words.
    MergeSums,
    /// The equation between a new symbol, applied to variables, and what it stands for.
    Abbreviation,
    /// The conjunction of the premises and `true`.
    Conjunction,

    /// An operand of the premise, which is a conjunction.
    Conjunct,

    // Translations of a whole problem. Each concludes a conjunction over new symbols, which has a
    // model if the premises do.
    /// Ground premises over built-in arrays, in place of those that other premises axiomatise.
    ArrayAxioms,
    /// The premises, with the multiset of its prime factors for each positive number.
    PrimeFactors,

    // The CDCL(T) search and its theories.
    /// The clause whose one literal is the premise.
    Unit,
    /// The negation of the clause conflicts with the premises by unit propagation alone. Every
    /// learned clause is of this kind.
    UnitPropagation,
    /// A lemma that states part of the meaning of one connective, `ite`, `div` or `mod`, or of an
    /// equation between integers as two bounds.
    Operator,
    /// A lemma whose negation contradicts the laws of equality.
    Congruence,
    /// A lemma whose negated literals, weighted by the coefficients of the evidence, sum to a false
    /// inequality between numbers.
    Farkas,
    /// The lemma `(forall x. B) => B`, in which the second `x` is free.
    Universal,
    /// As `Universal`, but with a rewritten form of the body on the right.
    NormalForm,
    /// A lemma that arrays agree at an index which the writes between them miss. The evidence is
    /// the index, if it has a name, and then the arrays.
    ReadOverWrite,
    /// The lemma `a = b or a[k] != b[k]`, for a new constant `k`.
    Extensionality,
    /// A lemma about the term of the evidence: what the selectors and testers give if it is a
    /// construction, and else that some constructor has built it.
    Datatype,
    /// A lemma whose negation makes each construction of the evidence a field of the one before,
    /// and the first a field of the last.
    Acyclicity,
    /// Two terms of the evidence are equal, since their enumeration has fewer values.
    Pigeonhole,
    /// As `Farkas`, for one side of a case split `t <= k or t >= k + 1`. Both sides together give a
    /// cutting plane.
    IntegerCut,

    /// A lemma that the atom of the evidence, which is about words, agrees with its circuit: a
    /// formula over the bits of the unknowns in it.
    BitBlasting,
    /// A lemma that the equation of the evidence, between words, agrees with its simplified form.
    WordEquation,
    /// A law about the first term of the evidence: a product, a quotient, a conversion to or from
    /// the integers, or a comparison of words. The other terms say which law.
    WordLaw,

    // The lemmas of the decision procedures.
    /// A lemma that follows from the rule of signs. After the term that it is about, the evidence
    /// has `A`, `B` and a term that is `A · B` as a polynomial.
    Product,
    /// If a claim holds of a constant, it holds of a new one, and of no smaller value. The evidence
    /// is the claim and the two constants; for an integer also the measure, and the values that are
    /// denied.
    Induction,
    /// What the quotient or remainder of the evidence is, for the divisor that follows it, or else for
    /// any but zero.
    Division,
    /// In clause splitting: the components of some labels contradict each other in Presburger
    /// arithmetic.
    Arithmetic,
    /// With a premise: an instance of it, at the terms of the evidence. Without one: an axiom about
    /// the first term of the evidence, at the indexes that follow it.
    Instance,
    /// New constants show why a universal statement fails, or why an existential one holds. The
    /// evidence is the statement, and then the constants.
    Witness,
    /// A universal over the integers fails in some region of its parameters.
    Projection,
    /// At every index there are elements that satisfy some universals.
    Elements,
    /// Sums over the indexes that no term names obey a law, or one such index is an exception.
    Cardinality,
    /// If some sums, less their shares at some points, have a positive combination, then so have
    /// their weights at some other index.
    Summation,
    /// Finite collections are blank at some integer beyond any bounds.
    Finiteness,
    /// A declared set is a subset of `set.universe`.
    Universe,
    /// A lemma whose negation orders different elements in a cycle.
    TotalOrder,
    /// A lemma whose negation superposition has refuted.
    Saturation,
}

impl Rule {
    /// Whether the checker has no procedure for the rule, and a step needs a subproof instead.
    pub fn is_proved_again(self) -> bool {
        matches!(
            self,
            Rule::Preprocessing
                | Rule::LearnDiamonds
                | Rule::Isolation
                | Rule::LiftConditionals
                | Rule::MergeSums
                | Rule::NormalForm
                | Rule::Saturation
                | Rule::Projection
                | Rule::Simplification
                | Rule::Definition
                | Rule::TheoryAxiom
                | Rule::FirstOrderForm
                | Rule::Naming
                | Rule::Unfolding
                | Rule::Weakening
                | Rule::Clausification
                | Rule::OrderAxiom
                | Rule::Arithmetic
                | Rule::Elements
                | Rule::Cardinality
        )
    }

    /// Whether a step is true only of what the stand-ins of first-order form mean.
    pub fn rests_on_meanings(self) -> bool {
        matches!(
            self,
            Rule::FirstOrderForm | Rule::TheoryAxiom | Rule::OrderAxiom | Rule::Arithmetic
        )
    }

    /// Whether a step holds only for a suitable choice of the new symbols in it.
    pub fn introduces_symbols(self) -> bool {
        matches!(
            self,
            Rule::Abbreviation
                | Rule::Witness
                | Rule::Extensionality
                | Rule::Induction
                | Rule::ArrayAxioms
                | Rule::PrimeFactors
        )
    }

    /// The name of the rule in printed proofs and in the report of `--check`.
    pub fn name(self) -> &'static str {
        match self {
            Rule::Input(_) => "input",
            Rule::NegateConjecture => "negate_conjecture",
            Rule::Simplification => "simplification",
            Rule::Definition => "definition",
            Rule::TheoryAxiom => "theory_axiom",
            Rule::FirstOrderForm => "first_order_form",
            Rule::Naming => "naming",
            Rule::Unfolding => "unfolding",
            Rule::Weakening => "weakening",
            Rule::Clausification => "clausification",
            Rule::Renaming => "renaming",
            Rule::Resolution => "resolution",
            Rule::Factoring => "factoring",
            Rule::Superposition => "superposition",
            Rule::EqualityResolution => "equality_resolution",
            Rule::EqualityFactoring => "equality_factoring",
            Rule::Demodulation => "demodulation",
            Rule::OrderAxiom => "order_axiom",
            Rule::Evaluation => "evaluation",
            Rule::Elimination => "elimination",
            Rule::Cleanup => "cleanup",
            Rule::UnitSimplification => "unit_simplification",
            Rule::SubsumptionResolution => "subsumption_resolution",
            Rule::Component => "component",
            Rule::Split => "split",
            Rule::Preprocessing => "preprocessing",
            Rule::LearnDiamonds => "diamonds",
            Rule::SolveEquations => "solve_equations",
            Rule::LiftConditionals => "lift_conditionals",
            Rule::Sealing => "sealing",
            Rule::Rewriting => "rewriting",
            Rule::Isolation => "isolation",
            Rule::MergeSums => "merge_sums",
            Rule::Conjunction => "conjunction",
            Rule::Unit => "unit",
            Rule::Conjunct => "conjunct",
            Rule::ArrayAxioms => "array_axioms",
            Rule::PrimeFactors => "prime_factors",
            Rule::Summation => "summation",
            Rule::Finiteness => "finiteness",
            Rule::Universe => "universe",
            Rule::Abbreviation => "abbreviation",
            Rule::UnitPropagation => "unit_propagation",
            Rule::Operator => "operator",
            Rule::Congruence => "congruence",
            Rule::Farkas => "farkas",
            Rule::Universal => "universal",
            Rule::NormalForm => "normal_form",
            Rule::ReadOverWrite => "read_over_write",
            Rule::Extensionality => "extensionality",
            Rule::Datatype => "datatype",
            Rule::Acyclicity => "acyclicity",
            Rule::IntegerCut => "integer_cut",
            Rule::Pigeonhole => "pigeonhole",
            Rule::BitBlasting => "bit_blasting",
            Rule::WordEquation => "word_equation",
            Rule::WordLaw => "word_law",
            Rule::Induction => "induction",
            Rule::Product => "product",
            Rule::Division => "division",
            Rule::Arithmetic => "arithmetic",
            Rule::Instance => "instance",
            Rule::Witness => "witness",
            Rule::Projection => "projection",
            Rule::Elements => "elements",
            Rule::Cardinality => "cardinality",
            Rule::TotalOrder => "total_order",
            Rule::Saturation => "saturation",
        }
    }
}
