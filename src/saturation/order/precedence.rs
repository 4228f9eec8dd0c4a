//! Schemes that choose the parameters of a term ordering: the precedence, and the weights of the
//! Knuth-Bendix ordering.
//!
//! Any choice keeps the calculus complete, but it steers the search: equations rewrite greater
//! symbols away, and resolution works on the greatest predicates first. Making rare symbols great
//! eliminates them early, at the cost of few inferences.

/// The most that rarity makes a function weigh, so that the weights of terms stay far from their
/// 32-bit limit even with a very large signature.
const HEAVIEST_FUNCTION: u64 = 1000;

/// What the schemes know of a symbol.
pub struct SymbolProfile {
    pub arity: u64,
    /// 1 for the most frequent symbols of the problem, 2 for the next most frequent, and so on.
    pub rarity: u64,
    /// Preprocessing made it up, as a name for a term for instance.
    pub is_fresh: bool,
    /// The rank of its result sort: arrays above their elements, and those above indexes. It is 0
    /// in a problem without arrays.
    pub sort_rank: u64,
}

/// Which symbols are the greater. Under each scheme, a tie goes to the one declared later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precedence {
    /// Those with more arguments, then the rarer.
    Arity,
    /// The rarer, but constants are below all others.
    Rarity,
    /// Unary ones, then those with more arguments, then the rarer. A unary function is often an
    /// inverse, which a path ordering should push inwards.
    UnaryFirst,
    /// Functions, then the constants of the input, then fresh constants.
    Occurrence,
    /// Those with more arguments, then arrays, elements and indexes. With flat literals this makes
    /// saturation with the array axioms terminate (Armando, Bonacina, Ranise and Schulz, 2009).
    Arrays,
}

impl Precedence {
    /// The symbol's rank; a higher one is greater. Constants, and only they, rank below `2^32`.
    pub fn rank(self, symbol: &SymbolProfile) -> u64 {
        let is_constant = symbol.arity == 0;
        let has_arguments = u64::from(!is_constant);
        match self {
            Precedence::Arity => by_priority(symbol.arity, symbol.rarity),
            Precedence::Rarity => by_priority(has_arguments, symbol.rarity),
            Precedence::UnaryFirst if symbol.arity == 1 => {
                by_priority(u32::MAX.into(), symbol.rarity)
            }
            Precedence::UnaryFirst => by_priority(symbol.arity, symbol.rarity),
            Precedence::Occurrence => {
                let is_input_constant = is_constant && !symbol.is_fresh;
                by_priority(has_arguments, u64::from(is_input_constant))
            }
            Precedence::Arrays => by_priority(symbol.arity, symbol.sort_rank),
        }
    }
}

/// One number that orders by `first` and then by `second`. Both fit into 32 bits.
fn by_priority(first: u64, second: u64) -> u64 {
    first << 32 | second
}

/// How much symbols weigh in the Knuth-Bendix ordering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weights {
    /// Each weighs 1.
    Uniform,
    /// The rarer a function or a predicate, the heavier. Constants weigh 1.
    Rarity,
}

impl Weights {
    pub fn weight(self, symbol: &SymbolProfile) -> u32 {
        match self {
            Weights::Rarity if symbol.arity > 0 => symbol.rarity.min(HEAVIEST_FUNCTION) as u32,
            Weights::Rarity | Weights::Uniform => 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn symbol(arity: u64, rarity: u64) -> SymbolProfile {
        SymbolProfile {
            arity,
            rarity,
            is_fresh: false,
            sort_rank: 0,
        }
    }

    #[test]
    fn the_schemes_disagree_on_a_rare_unary_symbol() {
        let (rare_unary, common_binary, rare_constant) = (symbol(1, 5), symbol(2, 1), symbol(0, 9));
        let is_above = |scheme: Precedence, a, b| scheme.rank(a) > scheme.rank(b);
        assert!(is_above(Precedence::Arity, &common_binary, &rare_unary));
        assert!(is_above(Precedence::Rarity, &rare_unary, &common_binary));
        assert!(is_above(
            Precedence::UnaryFirst,
            &rare_unary,
            &common_binary
        ));
        assert!(is_above(Precedence::Rarity, &common_binary, &rare_constant));
    }
}
