using System.Runtime.InteropServices;

namespace EsosStream.Monitoring.Events;

/// <summary>Rules 1 and 2: a repeat does nothing, and the versions of an event become one.</summary>
public static class EventSet
{
    /// <summary>Sorts into timeline order and keeps each event once.</summary>
    public static void Normalise(List<Event> events)
    {
        Span<Event> all = CollectionsMarshal.AsSpan(events);
        if (IsStrictlyRising(all))
        {
            return;
        }

        all.Sort(Event.Compare);
        int last = 0;
        foreach (Event next in all[1..])
        {
            if (Event.Compare(all[last], next) != 0)
            {
                last++;
                all[last] = next;
            }
            else
            {
                all[last] = all[last].MergedWith(next);
            }
        }

        CollectionsMarshal.SetCount(events, last + 1);
    }

    private static bool IsStrictlyRising(ReadOnlySpan<Event> events)
    {
        for (int i = 1; i < events.Length; i++)
        {
            if (Event.Compare(events[i - 1], events[i]) >= 0)
            {
                return false;
            }
        }

        return true;
    }
}
