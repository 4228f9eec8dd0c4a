//! The built-in operations, by their names in SMT-LIB.

macro_rules! operators {
    ($($variant:ident $name:literal,)*) => {
        /// A built-in operation. It takes the arguments, in the order, that its name takes in
        /// SMT-LIB.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Operator {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl Operator {
            pub(super) fn name(self) -> &'static str {
                match self {
                    $(Operator::$variant => $name,)*
                }
            }
        }
    };
}

operators! {
    Not "not",
    And "and",
    Or "or",
    Implies "=>",
    Xor "xor",
    Ite "ite",
    Eq "=",
    Distinct "distinct",
    Add "+",
    Sub "-",
    Mul "*",
    Div "div",
    Mod "mod",
    Abs "abs",
    Le "<=",
    Lt "<",
    Ge ">=",
    Gt ">",
    Select "select",
    Store "store",
    Dimension "fa.dim",
    Domain "fa.dom",
    Injective "fa.inj",
    Sorted "fa.sorted",
    ElementLe "fa.le",
    Prefix "fa.prefix",
    Singleton "set.singleton",
    Insert "set.insert",
    Member "set.member",
    Subset "set.subset",
    Union "set.union",
    Intersection "set.inter",
    Difference "set.minus",
    Complement "set.complement",
    IsEmpty "set.is_empty",
    Cardinality "set.card",
    Range "set.range",
    Filter "set.filter",
    Bag "bag",
    BagCount "bag.count",
    BagMember "bag.member",
    Subbag "bag.subbag",
    BagSum "bag.union_disjoint",
    BagMax "bag.union_max",
    BagMin "bag.inter_min",
    BagSubtract "bag.difference_subtract",
    BagRemove "bag.difference_remove",
    BagSetOf "bag.setof",
    BagCardinality "bag.card",
    RealDiv "/",
    ToReal "to_real",
    ToInt "to_int",
    IsInt "is_int",
    Tuple "tuple",
    BvNot "bvnot",
    BvAnd "bvand",
    BvOr "bvor",
    BvXor "bvxor",
    BvNand "bvnand",
    BvNor "bvnor",
    BvXnor "bvxnor",
    BvNeg "bvneg",
    BvAdd "bvadd",
    BvSub "bvsub",
    BvMul "bvmul",
    BvUdiv "bvudiv",
    BvUrem "bvurem",
    BvSdiv "bvsdiv",
    BvSrem "bvsrem",
    BvSmod "bvsmod",
    BvShl "bvshl",
    BvLshr "bvlshr",
    BvAshr "bvashr",
    BvUlt "bvult",
    BvUle "bvule",
    BvUgt "bvugt",
    BvUge "bvuge",
    BvSlt "bvslt",
    BvSle "bvsle",
    BvSgt "bvsgt",
    BvSge "bvsge",
    BvComp "bvcomp",
    BvRedAnd "bvredand",
    BvRedOr "bvredor",
    BvNego "bvnego",
    BvUaddo "bvuaddo",
    BvSaddo "bvsaddo",
    BvUsubo "bvusubo",
    BvSsubo "bvssubo",
    BvUmulo "bvumulo",
    BvSmulo "bvsmulo",
    BvSdivo "bvsdivo",
    Concat "concat",
    UbvToInt "ubv_to_int",
    SbvToInt "sbv_to_int",
}

/// A built-in operation on one argument that also takes numbers, as `(_ extract 7 0)` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IndexedOperator {
    /// `(_ extract high low)`: the bits from `high` down to `low`.
    Extract {
        /// The position of the highest bit that is kept.
        high: u32,
        /// The position of the lowest, counted from 0.
        low: u32,
    },
    /// `(_ zero_extend count)`
    ZeroExtend(u32),
    /// `(_ sign_extend count)`
    SignExtend(u32),
    /// `(_ repeat count)`
    Repeat(u32),
    /// `(_ rotate_left distance)`
    RotateLeft(u32),
    /// `(_ rotate_right distance)`
    RotateRight(u32),
    /// `(_ int_to_bv width)`
    IntToBv(u32),
}

impl IndexedOperator {
    pub(super) fn identifier(self) -> String {
        match self {
            IndexedOperator::Extract { high, low } => format!("(_ extract {high} {low})"),
            IndexedOperator::ZeroExtend(count) => format!("(_ zero_extend {count})"),
            IndexedOperator::SignExtend(count) => format!("(_ sign_extend {count})"),
            IndexedOperator::Repeat(count) => format!("(_ repeat {count})"),
            IndexedOperator::RotateLeft(distance) => format!("(_ rotate_left {distance})"),
            IndexedOperator::RotateRight(distance) => format!("(_ rotate_right {distance})"),
            IndexedOperator::IntToBv(width) => format!("(_ int_to_bv {width})"),
        }
    }
}
