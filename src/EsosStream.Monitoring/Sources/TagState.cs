using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Sources;

/// <summary>How far a tag has got.</summary>
public sealed record TagState(Tag Tag)
{
    private const int MissedSamples = 10;

    /// <summary>Unless the fleet file says otherwise, no tag is silent sooner than this.</summary>
    public static TimeSpan ShortestSilence { get; } = TimeSpan.FromMinutes(10);

    /// <summary>Its latest good sample, without its roles.</summary>
    public KeptSample? Newest { get; init; }

    /// <summary>The time of its latest sample of bad quality.</summary>
    public Instant? Bad { get; init; }

    /// <summary>Before this, only its changes are kept.</summary>
    public Instant? Settled { get; init; }

    /// <summary>
    /// How often it repeats a value; null if it never has, as a tag that reports only changes does not.
    /// </summary>
    public Duration? Step { get; init; }

    /// <summary>Null if it still tells the state.</summary>
    /// <param name="silence">How long it may go without a good sample. Null leaves that to its own rhythm.</param>
    public Lapse? LapseAt(Fleet fleet, Instant asOf, TimeSpan? silence)
    {
        if (Newest is not { Time: var newest })
        {
            return new(Tag.System, Tag.Name, LapseCause.Bad, Since: null);
        }

        Duration usual = Duration.Max(fleet.DurationOf(ShortestSilence), (Step ?? Duration.Zero) * MissedSamples);
        Duration limit = silence is { } stated ? fleet.DurationOf(stated) : usual;
        if (Bad > newest)
        {
            bool staysBad = Instant.Max(asOf, Bad.Value) - newest > Duration.Min(limit, usual);
            return staysBad ? new(Tag.System, Tag.Name, LapseCause.Bad, newest) : null;
        }

        bool isExpected = silence is not null || Step is not null;
        return isExpected && asOf - newest > limit ? new(Tag.System, Tag.Name, LapseCause.Silent, newest) : null;
    }
}
