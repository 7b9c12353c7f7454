// A brightness ramp with evenly spaced stops.

#define NUM_STOPS 5

static float stops[NUM_STOPS] = { 0.0f, 0.1f, 0.35f, 0.7f, 1.0f };

static float Lerp(float a, float b, float t)
{
    return a + (b - a) * t;
}

void Gradient_SetStop(int index, float value)
{
    if (index >= 0 && index < NUM_STOPS)
        stops[index] = value;
}

float Gradient_Sample(float t)
{
    // Written this way round so that NaN takes the first stop.
    if (!(t > 0.0f))
        return stops[0];
    if (t > 1.0f)
        return stops[NUM_STOPS - 1];

    float scaled = t * (NUM_STOPS - 1);
    int left = (int)scaled;

    return Lerp(stops[left], stops[left + 1], scaled - (float)left);
}
