% Of four letters in three trays, two share a tray.
% Status : Theorem
tff(letter, type, letter: $tType).
tff(tray, type, tray: $tType).
tff(a, type, a: letter).
tff(b, type, b: letter).
tff(c, type, c: letter).
tff(d, type, d: letter).
tff(top, type, top: tray).
tff(middle, type, middle: tray).
tff(bottom, type, bottom: tray).
tff(place, type, place: letter > tray).
tff(four_letters, axiom, $distinct(a, b, c, d)).
tff(three_trays, axiom, ![T: tray]: (T = top | T = middle | T = bottom)).
tff(two_share, conjecture, ?[X: letter, Y: letter]: (X != Y & place(X) = place(Y))).
