namespace EsosStream.Engine;

/// <summary>How long some repeated work takes, for a rest that is to be a multiple of that.</summary>
/// <remarks>
/// It is the lesser of the last two runs, and nothing after the first. That one includes compiling the code, and any
/// one may have met a stall, which a long rest would only make worse.
/// </remarks>
internal sealed class WorkCost
{
    private TimeSpan last;

    public TimeSpan Usual { get; private set; }

    /// <summary>Returns <see cref="Usual"/>, with this run counted.</summary>
    public TimeSpan Add(TimeSpan run)
    {
        (Usual, last) = (Spans.Min(run, last), run);
        return Usual;
    }
}
