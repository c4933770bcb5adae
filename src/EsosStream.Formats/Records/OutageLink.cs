using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Records;

/// <summary>
/// An outage is written as two plain events, which any program can read. One number on each keeps them an outage:
/// on the start the ticks of its end, and on the end the mark that <see cref="Event.OwnEnd"/> gave it.
/// </summary>
internal static class OutageLink
{
    public static double? Of(Event e) => e.IsOwnEnd ? e.Age : e.Until?.Ticks;

    /// <summary>False if the number cannot be that of this event.</summary>
    public static bool TryApply(ReadOnlySpan<char> link, ref Event e)
    {
        // Past this, a double no longer holds every microsecond.
        const double Largest = 9e15;
        if (!Numbers.TryPlain(link, out double number))
        {
            return false;
        }

        if (e.Type == EventType.Repaired)
        {
            e = e with { Age = number };
            return number < 0;
        }

        e = e with { Until = new(number) };
        return e.Type is EventType.Failed or EventType.Removed
            && double.IsInteger(number)
            && number >= e.Time.Ticks
            && number < Largest;
    }
}
