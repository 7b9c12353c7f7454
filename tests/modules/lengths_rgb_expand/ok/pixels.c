#define THUMB_WIDTH 16

typedef unsigned char byte;

// Expands one scanline of 8-bit gray to packed 24-bit color.
void GrayToRGB(byte *rgb, const byte *gray, int width)
{
    for (int x = 0; x < width; x++)
    {
        rgb[x*3 + 0] = gray[x];
        rgb[x*3 + 1] = gray[x];
        rgb[x*3 + 2] = gray[x];
    }
}

// Checksum of a thumbnail row, for the texture cache.
unsigned int ThumbRowKey(const byte *gray, int width)
{
    byte row[THUMB_WIDTH*3] = { 0 };
    unsigned int key = 5381;

    if (width > THUMB_WIDTH) width = THUMB_WIDTH;
    GrayToRGB(row, gray, width);

    for (int i = 0; i < THUMB_WIDTH*3; i++)
    {
        key = key*33 + row[i];
    }
    return key;
}
