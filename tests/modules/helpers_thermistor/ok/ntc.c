/* 10k NTC on a 12-bit ADC; temperatures in tenths of a degree. */
#include <stdint.h>

#define STEP_SHIFT 8
#define ADC_BOTTOM 512
#define ADC_TOP    3584

static const int16_t ntc_table[] = {
    -182, -85, -8, 60, 124, 186, 250, 317, 391, 476, 579, 714, 927,
};

static uint8_t segment_of(uint16_t adc)
{
    return (uint8_t)((adc - ADC_BOTTOM) >> STEP_SHIFT);
}

static int16_t interpolate(uint8_t seg, uint8_t frac)
{
    int32_t lo = ntc_table[seg];
    int32_t hi = ntc_table[seg + 1];

    return (int16_t)(lo + (hi - lo) * frac / (1 << STEP_SHIFT));
}

int16_t ntc_to_decicelsius(uint16_t adc)
{
    if (adc < ADC_BOTTOM)
        return ntc_table[0];
    if (adc >= ADC_TOP)
        return ntc_table[sizeof ntc_table / sizeof ntc_table[0] - 1];
    return interpolate(segment_of(adc), (uint8_t)(adc & 0xFF));
}
