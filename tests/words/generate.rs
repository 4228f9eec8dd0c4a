//! Random facts about words of one width, and about memories from those words to single bits.

use crate::common::Dice;
use crate::evaluate::{Value, World};
use crate::sexp::Sexp;

pub const UNARY: [&str; 2] = ["bvnot", "bvneg"];
#[rustfmt::skip]
pub const BINARY: [&str; 19] = [
    "bvand", "bvor", "bvxor", "bvnand", "bvnor", "bvxnor", "bvadd", "bvsub", "bvmul", "bvudiv", "bvurem",
    "bvsdiv", "bvsrem", "bvsmod", "bvshl", "bvlshr", "bvashr", "ext_rotate_left", "ext_rotate_right",
];
#[rustfmt::skip]
pub const PREDICATES: [&str; 18] = [
    "bvult", "bvule", "bvugt", "bvuge", "bvslt", "bvsle", "bvsgt", "bvsge", "bvuaddo", "bvusubo", "bvumulo",
    "bvsaddo", "bvssubo", "bvsmulo", "bvsdivo", "bvumul_noovfl", "bvsmul_noovfl", "bvsmul_noudfl",
];
const ORDERS: [&str; 7] = ["bvult", "bvule", "bvugt", "bvuge", "bvslt", "bvsge", "="];

pub struct Generator {
    pub dice: Dice,
    words: Vec<&'static str>,
    memories: &'static [&'static str],
    width: u32,
}

impl Generator {
    pub fn new(words: &[&'static str], memories: &'static [&'static str], width: u32) -> Generator {
        Generator {
            dice: Dice(0),
            words: words.to_vec(),
            memories,
            width,
        }
    }

    fn sort(&self) -> String {
        format!("(_ BitVec {})", self.width)
    }

    pub fn declarations(&self) -> String {
        let sort = self.sort();
        let words = self
            .words
            .iter()
            .map(|name| format!("(declare-const {name} {sort})"));
        let memories = self
            .memories
            .iter()
            .map(|name| format!("(declare-const {name} (Array {sort} (_ BitVec 1)))"));
        words.chain(memories).collect()
    }

    pub fn all_worlds(&self) -> Vec<World> {
        let cells = 1 << self.width;
        let bits = self.words.len() as u32 * self.width + self.memories.len() as u32 * cells;
        let world = |mut number: i128| {
            let mut take = |count: u32| {
                let taken = number & ((1 << count) - 1);
                number >>= count;
                taken
            };
            let mut world = World::default();
            for name in &self.words {
                world
                    .0
                    .push((name.to_string(), Value::word(take(self.width), self.width)));
            }
            for name in self.memories {
                world.0.push((
                    name.to_string(),
                    Value::Memory((0..cells).map(|_| take(1) == 1).collect()),
                ));
            }
            world
        };
        (0..1 << bits).map(world).collect()
    }

    pub fn random_world(&mut self) -> World {
        World(
            self.words
                .clone()
                .iter()
                .map(|name| (name.to_string(), self.numeral()))
                .collect(),
        )
    }

    fn numeral(&mut self) -> Value {
        let any = (self.dice.roll(1 << 30) << 30 | self.dice.roll(1 << 30)) as i128;
        Value::word(
            self.dice
                .pick(&[0, 1, -1, 1 << (any % 7), any % 20, any, any]),
            self.width,
        )
    }

    fn word(&mut self, depth: usize) -> String {
        let (width, part) = (
            self.width,
            1 + self.dice.roll(self.width as usize - 1) as u32,
        );
        let kind = self.dice.roll(if depth == 0 { 3 } else { 14 });
        if kind < 3 {
            return if kind == 0 {
                self.numeral().to_string()
            } else {
                self.dice.pick(&self.words).to_owned()
            };
        }
        let [a, b] = [(); 2].map(|()| self.word(depth - 1));
        match kind {
            3 => format!("({} {a})", self.dice.pick(&UNARY)),
            4 => format!("(ite {} {a} {b})", self.atom(depth - 1)),
            5 => format!(
                "(concat ((_ extract {} 0) {a}) ((_ extract {} {part}) {b}))",
                part - 1,
                width - 1
            ),
            6 => format!(
                "((_ {} {part}) ((_ extract {} {part}) {a}))",
                self.dice.pick(&["zero_extend", "sign_extend"]),
                width - 1
            ),
            7 => format!("((_ int_to_bv {width}) (- (sbv_to_int {a}) (ubv_to_int {b})))"),
            8 | 9 => format!("({} {a} {b})", self.dice.pick(&["bvadd", "bvsub"])),
            _ => format!("({} {a} {b})", self.dice.pick(&BINARY)),
        }
    }

    fn atom(&mut self, depth: usize) -> String {
        let [a, b] = [(); 2].map(|()| self.word(depth));
        match self.dice.roll(8) {
            0..3 => format!("(= {a} {b})"),
            3 => format!("(< (ubv_to_int {a}) (sbv_to_int {b}))"),
            _ => format!("({} {a} {b})", self.dice.pick(&PREDICATES)),
        }
    }

    /// An atom, its negation, or a disjunction of two.
    fn clause(&mut self, mut atom: impl FnMut(&mut Generator) -> String) -> String {
        match self.dice.roll(5) {
            0 | 1 => atom(self),
            2 | 3 => format!("(not {})", atom(self)),
            _ => format!("(or {} (not {}))", atom(self), atom(self)),
        }
    }

    pub fn fact(&mut self) -> Sexp {
        Sexp::parse(&self.clause(|own| own.atom(2)))
    }

    fn address(&mut self) -> String {
        match self.dice.roll(3) {
            0 => format!("(bvadd {} {})", self.word(0), self.word(0)),
            _ => self.word(0),
        }
    }

    fn memory(&mut self, depth: usize) -> String {
        match self.dice.roll(if depth == 0 { 3 } else { 9 }) {
            0 => format!(
                "((as const (Array {} (_ BitVec 1))) {})",
                self.sort(),
                self.cell(0)
            ),
            1 | 2 => self.dice.pick(self.memories).to_owned(),
            3 => format!(
                "(ite {} {} {})",
                self.atom(0),
                self.memory(depth - 1),
                self.memory(0)
            ),
            _ => format!(
                "(store {} {} {})",
                self.memory(depth - 1),
                self.address(),
                self.cell(depth / 3)
            ),
        }
    }

    fn cell(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.dice.pick(&["#b0", "#b1"]).to_owned();
        }
        format!("(select {} {})", self.memory(depth - 1), self.address())
    }

    fn memory_atom(&mut self) -> String {
        match self.dice.roll(5) {
            0 | 1 => format!("(= {} {})", self.memory(5), self.memory(2)),
            2 => self.atom(0),
            _ => format!("(= {} {})", self.cell(3), self.cell(1)),
        }
    }

    pub fn memory_fact(&mut self) -> Sexp {
        Sexp::parse(&self.clause(Generator::memory_atom))
    }

    fn guard(&mut self) -> String {
        let shift = self.word(0);
        let side = self
            .dice
            .pick(&["i", "i", "i", "(bvsub i #)", "(bvsub # i)"])
            .replace('#', &shift);
        format!("({} {side} {})", self.dice.pick(&ORDERS), self.address())
    }

    /// A fact in the array property fragment.
    pub fn property(&mut self) -> Sexp {
        let sort = self.sort();
        let guards = format!("(and {} {})", self.clause(Generator::guard), self.guard());
        let universal = match self.dice.roll(7) {
            0 | 1 => return self.memory_fact(),
            2 => {
                let order = self.dice.pick(&["bvule", "bvsle"]);
                format!(
                    "(forall ((i {sort}) (j {sort})) (=> (and {} ({order} i j)) (bvule (select m i) (select m j))))",
                    self.guard()
                )
            }
            3 => format!(
                "(forall ((i {sort})) (=> {guards} (= (select m (bvadd {} i)) {})))",
                self.word(0),
                self.cell(0)
            ),
            _ => format!(
                "(forall ((i {sort})) (=> {guards} (= (select {} i) {})))",
                self.memory(1),
                self.cell(0)
            ),
        };
        Sexp::parse(
            &self
                .dice
                .pick(&["#", "#", "#", "(not #)", "(or (= x y) #)"])
                .replace('#', &universal),
        )
    }

    /// Any fact with quantifiers.
    pub fn quantified(&mut self) -> Sexp {
        let sort = self.sort();
        let [to, from] = [(); 2].map(|()| self.dice.pick(self.memories));
        let body = match self.dice.roll(5) {
            0 => return self.property(),
            1 | 2 => {
                let [written, read] = [(); 2].map(|()| {
                    self.dice
                        .pick(&["i", "(bvadd x i)", "(bvadd y i)", "(bvsub y i)"])
                });
                format!(
                    "(=> {} (= (select {to} {written}) (select {from} {read})))",
                    self.clause(Generator::guard)
                )
            }
            kind => {
                self.words.extend(["i", "j"]);
                let matrix = self.clause(|own| {
                    if kind == 3 {
                        own.atom(1)
                    } else {
                        own.memory_atom()
                    }
                });
                self.words.truncate(self.words.len() - 2);
                format!(
                    "({} ((j {sort})) {matrix})",
                    self.dice.pick(&["forall", "exists"])
                )
            }
        };
        Sexp::parse(&format!("(forall ((i {sort})) {body})"))
    }
}
