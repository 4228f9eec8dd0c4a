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
}
