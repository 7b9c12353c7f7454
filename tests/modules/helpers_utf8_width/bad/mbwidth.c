/* Count the screen columns of UTF-8 text.  */

#include <stddef.h>

static int
sequence_length (unsigned char lead)
{
  return (lead < 0x80 ? 1
          : lead < 0xc2 ? 0
          : lead < 0xe0 ? 2
          : lead < 0xf0 ? 3
          : lead < 0xf5 ? 4 : 0);
}

static unsigned int
decode (unsigned char const *s, int n)
{
  static unsigned char const lead_mask[] = { 0x7f, 0x1f, 0x0f, 0x07 };
  unsigned int wc = s[0] & lead_mask[n - 1];

  for (int k = 1; k < n; k++)
    wc = (wc << 6) | (s[k] & 0x3f);
  return wc;
}

/* Return the width of the SIZE bytes at TEXT, or -1 if they are invalid.  */
ptrdiff_t
text_width (unsigned char const *text, size_t size)
{
  ptrdiff_t width = 0;

  for (size_t i = 0; i < size; )
    {
      int n = sequence_length (text[i]);
      if (n == 0 || size < (size_t) n)
        return -1;
      unsigned int wc = decode (text + i, n);
      width += 0x1100 <= wc && wc < 0xd7a4 ? 2 : 1;
      i += n;
    }
  return width;
}
