namespace EsosStream.Statistics.Estimation;

/// <summary>All that the data say about one multiplier: counted failures and exposure.</summary>
public readonly record struct Tally(long Failures, double Exposure)
{
    /// <summary>The unrestricted estimate (Lemma 2); null without exposure.</summary>
    public double? Rate => Exposure > 0 && double.IsFinite(Failures / Exposure) ? Failures / Exposure : null;

    /// <summary>Whether it has neither a failure nor any exposure.</summary>
    internal bool IsEmpty => this == default;

    public static Tally operator +(Tally left, Tally right) =>
        new(left.Failures + right.Failures, left.Exposure + right.Exposure);

    public static Tally Sum(ReadOnlySpan<Tally> tallies)
    {
        Tally sum = default;
        foreach (Tally tally in tallies)
        {
            sum += tally;
        }

        return sum;
    }
}
