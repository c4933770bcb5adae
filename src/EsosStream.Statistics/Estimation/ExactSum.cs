namespace EsosStream.Statistics.Estimation;

/// <summary>
/// A sum of doubles without rounding, kept as a few non-overlapping parts (Shewchuk, 1997). The order of additions
/// does not matter, and what is added and later taken away leaves exactly nothing.
/// </summary>
public sealed class ExactSum
{
    private double[] parts = new double[2];
    private int count;

    /// <summary>Doubles of rising magnitude whose exact total is the sum.</summary>
    public ReadOnlySpan<double> Parts => parts.AsSpan(0, count);

    public double Value
    {
        get
        {
            double sum = 0;
            for (int i = count - 1; i >= 0; i--)
            {
                sum += parts[i];
            }

            return sum;
        }
    }

    public void Add(double value)
    {
        int kept = 0;
        for (int i = 0; i < count; i++)
        {
            double sum = value + parts[i];
            double fromPart = sum - value;
            double lost = (value - (sum - fromPart)) + (parts[i] - fromPart);
            if (lost != 0)
            {
                parts[kept++] = lost;
            }

            value = sum;
        }

        if (value != 0)
        {
            if (kept == parts.Length)
            {
                Array.Resize(ref parts, kept * 2);
            }

            parts[kept++] = value;
        }

        count = kept;
    }

    /// <summary>Adds another sum, or with a sign of -1 takes it away.</summary>
    public void Add(ReadOnlySpan<double> otherParts, int sign = 1)
    {
        foreach (double part in otherParts)
        {
            Add(sign * part);
        }
    }
}
