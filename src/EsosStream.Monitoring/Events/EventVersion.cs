using System.Globalization;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Events;

/// <summary>Names one version of one of a system's events, so that a correction can say what it replaces.</summary>
public static class EventVersion
{
    private const char Separator = '_';

    public static string Of(Fleet fleet, Event e)
    {
        string rest = Digest.Of(e.Type, e.Unassigned().Subject.NameIn(fleet), e.Age, e.Until?.Ticks, e.Revision);
        return string.Create(CultureInfo.InvariantCulture, $"{e.Time.Ticks:F0}{Separator}{rest}");
    }

    /// <summary>Null if it is no such name.</summary>
    public static Instant? TimeOf(string version) =>
        long.TryParse(version.Split(Separator)[0], CultureInfo.InvariantCulture, out long ticks)
        && ticks is > -(1L << 53) and < 1L << 53
            ? new Instant(ticks)
            : null;

    /// <summary>
    /// The version which makes a known event what the wanted ones say of it, and retracts it if none is that event. Its
    /// revision is the present time, so a source that sends the old one again does not undo it.
    /// </summary>
    public static Event Outrank(Event known, IEnumerable<Event> wanted, Instant now) =>
        wanted
            .Where(e => e.Identity() == known.Identity())
            .DefaultIfEmpty(known.Identity() with { Retracted = true, Until = known.Until })
            .Aggregate((left, right) => left.MergedWith(right)) with
        {
            Revision = Math.Max(now.Ticks, Math.BitIncrement(known.Revision)),
        };
}
