// Functions of the standard library, as they are inlined. None calls another, since a program may have
// its own meaning for any name. `unsigned long` is `size_t` in both data models.

unsigned long strlen(const char *s) {
  long length = 0;
  while (s[length]) length++;
  return length;
}

char *strcpy(char *to, const char *from) {
  long i = 0;
  for (; from[i]; i++) to[i] = from[i];
  to[i] = 0;
  return to;
}

char *strncpy(char *to, const char *from, unsigned long n) {
  long i = 0;
  for (; i < n && from[i]; i++) to[i] = from[i];
  for (; i < n; i++) to[i] = 0;
  return to;
}

char *strcat(char *to, const char *from) {
  long end = 0, i = 0;
  while (to[end]) end++;
  for (; from[i]; i++) to[end + i] = from[i];
  to[end + i] = 0;
  return to;
}

// C says only which sign the result has. This is the difference, as in glibc.
int strcmp(const char *left, const char *right) {
  long i = 0;
  while (left[i] && left[i] == right[i]) i++;
  return (unsigned char)left[i] - (unsigned char)right[i];
}

int strncmp(const char *left, const char *right, unsigned long n) {
  long i = 0;
  while (i < n && left[i] && left[i] == right[i]) i++;
  return i < n ? (unsigned char)left[i] - (unsigned char)right[i] : 0;
}

char *strchr(const char *s, int wanted) {
  char c = wanted;
  long i = 0;
  while (s[i] && s[i] != c) i++;
  return s[i] == c ? (char *)s + i : 0;
}

int abs(int x) { return x < 0 ? -x : x; }

long labs(long x) { return x < 0 ? -x : x; }
