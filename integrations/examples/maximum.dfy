// The position of a greatest element.
method Maximum(a: array<int>) returns (best: int)
  requires 0 < a.Length
  ensures 0 <= best < a.Length
  ensures forall k :: 0 <= k < a.Length ==> a[k] <= a[best]
{
  best := 0;
  var i := 1;
  while i < a.Length
    invariant 0 <= best < i <= a.Length
    invariant forall k :: 0 <= k < i ==> a[k] <= a[best]
  {
    if a[i] > a[best] { best := i; }
    i := i + 1;
  }
}
