//! Random programs over a few objects, and what they compute in a memory that is one list of integers.

use crate::common::Dice;

/// Where each object starts in the list. A struct has `x`, `v[0]`, `v[1]`, and its pointer apart.
const A: usize = 0;
const M: usize = 4;
const U: usize = 10;
const H: usize = 16;
const CELLS: usize = 19;

const START: &str = "struct s { int x, v[2], *p; };
int a[4] = {1, 2, [3] = 4};
void swap(int *p, int *q) { int t = *p; *p = *q; *q = t; }
struct s bumped(struct s own) { own.v[1]++; return own; }
int add(int *p, int n) { if (n == 0) return *p; ++*p; return add(p, n - 1); }
int main(void) {
  int one = __VERIFIER_nondet_int(); __VERIFIER_assume(one == 1);
  int m[2][3] = {{5, 6}, 7, 8, 9}, *h = calloc(3, sizeof *h), *p = a, *q = h;
  struct s u[2] = {{10, {11, 12}, a}, {.v = {13}, .p = h}};
";

pub struct Program {
    statements: String,
    pub result: i64,
}

impl Program {
    /// With `last` as the last statement, which may read `result`.
    pub fn text(&self, last: &str) -> String {
        format!("{START}{}  {last}\n}}\n", self.statements)
    }
}

/// A cell, and where the array around it ends.
#[derive(Clone, Copy)]
struct Address {
    cell: usize,
    end: usize,
}

const POINTERS: [&str; 4] = ["p", "q", "u[0].p", "u[1].p"];

struct World<'a> {
    dice: &'a mut Dice,
    cells: [i64; CELLS],
    pointers: [Address; POINTERS.len()],
}

impl World<'_> {
    /// An index, which the solver may have to work out.
    fn index(&mut self, length: usize) -> (String, usize) {
        let index = self.dice.roll(length);
        (
            self.dice
                .pick(&["#", "# * one", "# + one - 1"])
                .replace('#', &index.to_string()),
            index,
        )
    }

    fn place(&mut self) -> (String, Address) {
        let within = |start: usize, index: usize, length: usize| Address {
            cell: start + index,
            end: start + length,
        };
        let (row_text, row) = self.index(2);
        match self.dice.roll(7) {
            0 => {
                let (text, index) = self.index(4);
                (format!("a[{text}]"), within(A, index, 4))
            }
            1 => {
                let (text, index) = self.index(3);
                (
                    format!("m[{row_text}][{text}]"),
                    within(M + 3 * row, index, 3),
                )
            }
            2 => (format!("(u + {row_text})->x"), within(U + 3 * row, 0, 1)),
            3 => {
                let (text, index) = self.index(2);
                (
                    format!("u[{row_text}].v[{text}]"),
                    within(U + 3 * row + 1, index, 2),
                )
            }
            4 => (format!("*(h + {row_text})"), within(H, row, 3)),
            _ => {
                let which = self.dice.roll(POINTERS.len());
                let Address { cell, end } = self.pointers[which];
                let (text, index) = self.index(end - cell);
                (
                    format!("{}[{text}]", POINTERS[which]),
                    Address {
                        cell: cell + index,
                        end,
                    },
                )
            }
        }
    }

    fn statement(&mut self) -> String {
        let [(to_text, to), (from_text, from)] = [self.place(), self.place()];
        let value = self.cells[from.cell];
        let which = self.dice.roll(POINTERS.len());
        let room = (to.end - to.cell).min(from.end - from.cell);
        match self.dice.roll(10) {
            0 => {
                self.cells[to.cell] += value;
                format!("{to_text} += {from_text};")
            }
            1 | 2 => {
                self.pointers[which] = to;
                format!("{} = one ? &{to_text} : &{from_text};", POINTERS[which])
            }
            3 => {
                self.cells.swap(to.cell, from.cell);
                format!("swap(&{to_text}, &{from_text});")
            }
            4 => {
                let row = self.dice.roll(2);
                self.cells
                    .copy_within(U + 3 * row..U + 3 * row + 3, U + 3 * (1 - row));
                self.cells[U + 3 * (1 - row) + 2] += 1;
                self.pointers[3 - row] = self.pointers[2 + row];
                format!("u[{}] = bumped(u[{row}]);", 1 - row)
            }
            5 => {
                self.cells.copy_within(from.cell..from.cell + room, to.cell);
                format!("memmove(&{to_text}, &{from_text}, {room} * sizeof(int));")
            }
            6 => {
                self.cells[to.cell..to.cell + room].fill(-1);
                format!("memset(&{to_text}, 255, {room} * sizeof(int));")
            }
            7 => {
                self.cells[to.cell..to.end]
                    .iter_mut()
                    .for_each(|cell| *cell += 3);
                format!(
                    "for (int *w = &{to_text}, *end = w + {}; w < end; w++) *w += 3;",
                    to.end - to.cell
                )
            }
            8 => {
                self.cells[to.cell] += 2;
                format!("add(&{to_text}, 2);")
            }
            _ => {
                self.cells[to.cell] ^= value & 14;
                format!("{to_text} ^= {from_text} & 14;")
            }
        }
    }
}

pub fn program(dice: &mut Dice) -> Program {
    let [a, h] = [
        Address {
            cell: A,
            end: A + 4,
        },
        Address {
            cell: H,
            end: H + 3,
        },
    ];
    let mut world = World {
        dice,
        cells: [1, 2, 0, 4, 5, 6, 0, 7, 8, 9, 10, 11, 12, 0, 13, 0, 0, 0, 0],
        pointers: [a, h, a, h],
    };
    let mut statements: String = (0..6)
        .map(|_| format!("  {}\n", world.statement()))
        .collect();
    statements += "  long result = 0";
    let mut result = 0;
    for weight in [1, 3, 9, 27, 81] {
        let (text, place) = world.place();
        statements += &format!(" + {weight}L * {text}");
        result += weight * world.cells[place.cell];
    }
    Program {
        statements: statements + ";\n",
        result,
    }
}
