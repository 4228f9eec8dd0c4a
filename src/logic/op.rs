//! The operators at the heads of terms, grouped by theory.

use super::{Constructor, Field, Sort, Symbol};

/// What a term applies to its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    True,
    False,
    Not,
    And,
    Or,
    Implies,
    Ite,
    /// Equality of two terms; on formulas, equivalence.
    Eq,
    Distinct,
    Arith(ArithOp),
    Real(RealOp),
    Bits(BitOp),
    Array(ArrayOp),
    Data(DataOp),
    /// A member of a declared sort, by the place of its position in the table of numbers.
    /// Only models have these.
    Member(Sort, u32),
    /// The position of a member of a declared sort. Only models have it.
    Position,
    /// The first argument, with the others as a trigger. It keeps rewriting from looking into a
    /// quantifier.
    Triggered,
    Apply(Symbol),
    Variable(Symbol),
    /// The arguments of a binder are its variables, then its body.
    Forall,
    Exists,
    /// The array that holds the body at each value of the one variable.
    Lambda,
    /// A `Lambda` of this sort of sets, multisets or `FinArray`s. Its body is blank almost
    /// everywhere.
    Collection(Sort),
    /// The sum of the body over all values of the one variable. It is zero almost everywhere.
    Sum,
}

/// The operators of integer arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ArithOp {
    /// The position of the value in the store's table of numbers.
    Numeral(u32),
    Add,
    Mul,
    /// Euclidean division. By zero it is some function of the dividend, as is `Mod`.
    Div,
    Mod,
    Le,
    Lt,
}

/// The operators of real arithmetic. `x < y` is `not (y <= x)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RealOp {
    /// The position of the value in the store's table of fractions.
    Numeral(u32),
    Add,
    Mul,
    /// By zero it is some function of the dividend.
    Divide,
    Le,
    /// An integer as a real.
    FromInt,
    /// The greatest integer that is not above a real.
    Floor,
}

/// The operators of bit-vectors. Their values are the numbers below `2^width`, and arithmetic wraps.
/// Unless it says otherwise, an operator has two operands of the width of its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum BitOp {
    /// The sort, and the position of the value in the store's table of numbers.
    Numeral(Sort, u32),
    /// It has one operand.
    Not,
    And,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    /// Unsigned. By zero, all bits of the result are set.
    Div,
    /// Unsigned. By zero it is the dividend.
    Rem,
    ShiftLeft,
    ShiftRight,
    /// It shifts in copies of the highest bit.
    ShiftRightSigned,
    /// Two or more words side by side, the highest first.
    Concat,
    /// These bits of one word, both ends included.
    Extract {
        high: u32,
        low: u32,
    },
    /// One word, with so many copies of its highest bit in front.
    SignExtend(u32),
    AtMost,
    /// `AtMost` in two's complement.
    SignedAtMost,
    /// The unsigned value of a word.
    ToInt,
    /// An integer modulo `2^width`, as a word of this width.
    FromInt(u32),
}

/// The operators of datatypes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum DataOp {
    Construct(Constructor),
    /// On a value of another constructor, it is some function of that value.
    Select(Field),
    /// Whether this constructor built the value. It has fields, and is not its sort's only one.
    Test(Constructor),
}

/// The operators of arrays, and of the sorts that are read like arrays: `FinArray`s, sets and
/// multisets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ArrayOp {
    Select,
    Store,
    /// The array of this sort that holds the argument everywhere.
    ConstArray(Sort),
    /// The undefined element of this sort.
    Undefined(Sort),
    /// One more than the greatest index at which a `FinArray` is defined.
    Dimension,
    /// The set of indexes at which a `FinArray` is defined.
    Domain,
    Injective,
    Sorted,
    /// The total order on a declared sort.
    Precedes,
    Prefix,
    /// A `Lambda` applied to the defined elements of a `FinArray`.
    MapDefined,
}

impl Op {
    /// Addition in a sort of numbers.
    pub fn plus(sort: Sort) -> Op {
        if sort == Sort::INT {
            Op::Arith(ArithOp::Add)
        } else {
            Op::Real(RealOp::Add)
        }
    }

    /// Multiplication in a sort of numbers.
    pub fn times(sort: Sort) -> Op {
        if sort == Sort::INT {
            Op::Arith(ArithOp::Mul)
        } else {
            Op::Real(RealOp::Mul)
        }
    }

    pub fn is_binder(self) -> bool {
        matches!(self, Op::Forall | Op::Exists | Op::Sum) || self.is_lambda()
    }

    pub fn is_lambda(self) -> bool {
        matches!(self, Op::Lambda | Op::Collection(_))
    }

    pub fn is_quantifier(self) -> bool {
        matches!(self, Op::Forall | Op::Exists)
    }

    pub fn is_arithmetic(self) -> bool {
        matches!(self, Op::Arith(_))
    }
}
