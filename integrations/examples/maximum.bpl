// The position of a greatest element among the first n.
procedure Maximum(a: [int]int, n: int) returns (best: int)
  requires 0 < n;
  ensures 0 <= best && best < n;
  ensures (forall k: int :: 0 <= k && k < n ==> a[k] <= a[best]);
{
  var i: int;
  best := 0;
  i := 1;
  while (i < n)
    invariant 0 <= best && best < i && i <= n;
    invariant (forall k: int :: 0 <= k && k < i ==> a[k] <= a[best]);
  {
    if (a[i] > a[best]) { best := i; }
    i := i + 1;
  }
}
