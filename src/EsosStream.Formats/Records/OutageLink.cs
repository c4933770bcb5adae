using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Records;

/// <summary>
/// An outage is written as two plain events, which any program can read. One number on each keeps them an outage:
/// on the start the ticks of its end, and on the end -1 less twice the ticks of its length, and 1 less for a removal.
/// Both events of a stop have the ticks of its end.
/// </summary>
internal static class OutageLink
{
    public static double? Of(Event e) =>
        e.Ends is { } outage ? -1 - (2 * outage.Length.Ticks) - (int)outage.Type : e.Until?.Ticks;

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
            EventType type = number % 2 == 0 ? EventType.Removed : EventType.Failed;
            e = e.AsEndOf(new(type, new((-1 - number - (int)type) / 2)));
            return number <= -1;
        }

        e = e with { Until = new(number) };
        return e.Type is EventType.Failed or EventType.Removed or EventType.Stopped or EventType.Resumed
            && double.IsInteger(number)
            && number >= e.Time.Ticks
            && number < Largest;
    }
}
