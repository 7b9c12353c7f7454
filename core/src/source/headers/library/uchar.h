/* Unicode characters. */
#pragma once
typedef unsigned short char16_t;
typedef unsigned char32_t;
