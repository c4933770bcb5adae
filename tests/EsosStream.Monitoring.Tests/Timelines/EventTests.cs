using System.Runtime.CompilerServices;
using EsosStream.Monitoring.Events;

namespace EsosStream.Monitoring.Tests.Timelines;

public class EventTests
{
    [Fact]
    public void An_event_is_four_numbers_and_eight_bytes() => Assert.Equal(40, Unsafe.SizeOf<Event>());

    [Fact]
    public void Outages_that_end_together_have_ends_of_their_own_which_go_before_a_plain_repair()
    {
        static Event EndOf(double from, EventType type) => (new Event(new(from), type, 0) { Until = new(9) }).OwnEnd();

        Event[] inOrder =
        [
            EndOf(1, EventType.Failed),
            EndOf(9, EventType.Removed),
            EndOf(9, EventType.Failed),
            new(new(9), EventType.Repaired, 0),
        ];
        List<Event> events = [.. inOrder.Reverse(), .. inOrder];

        EventSet.Normalise(events);

        Assert.Equal(inOrder, events);
        Assert.Equal(new EndedOutage(EventType.Failed, new(8)), events[0].Ends);
        Assert.All(events, e => Assert.Equal(0, e.Age));
    }
}
