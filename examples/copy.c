extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);

void copy(int from[], int to[], int n) {
  for (int i = n - 1; i > 0; i--)
    to[i] = from[i];
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1000) return 0;
  int a[n], b[n];
  copy(a, b, n);
  for (int k = 0; k < n; k++)
    if (a[k] != b[k]) reach_error();
  return 0;
}
