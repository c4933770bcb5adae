using System.Text.Json.Nodes;
using EsosStream.Demo;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using EsosStream.Testing;

namespace EsosStream.Tests.Demo;

public sealed class PlantTests
{
    private static readonly DateTimeOffset Now = new(2030, 6, 1, 12, 0, 0, TimeSpan.Zero);

    [Fact]
    public void Its_clock_starts_at_two_hours_a_second_and_never_stops_or_reaches_the_future()
    {
        PlantClock clock = PlantClock.BeginningAt(Now);

        Assert.Equal(
            2,
            (clock.After(TimeSpan.FromSeconds(1)) - clock.After(TimeSpan.Zero)) / Duration.From(TimeSpan.FromHours(1)),
            tolerance: 1e-3
        );
        foreach (TimeSpan played in Enumerable.Range(1, 24 * 30).Select(hours => TimeSpan.FromHours(hours)))
        {
            Assert.InRange(
                clock.After(played),
                clock.After(played - TimeSpan.FromSeconds(1)) + new Duration(1),
                Instant.From(Now + played)
            );
        }
    }

    [Fact]
    public void It_is_still_eventful_after_four_hours()
    {
        Plant plant = new(PlantClock.BeginningAt(Now), resumed: false);
        Assert.NotEmpty(plant.Advance(TimeSpan.FromHours(4)).ToList());

        FleetEvent[] next = [.. plant.Advance(TimeSpan.FromMinutes(245))];

        Assert.Equal(
            4,
            next.Where(sent => sent.Event.Type == EventType.Failed && sent.Fleet.Name != "feed-pumps")
                .DistinctBy(sent => sent.Fleet.Name)
                .Count()
        );
        Assert.Contains(next, sent => sent.IsSignal);
    }

    [Fact]
    public async Task A_second_play_into_a_broker_goes_on_after_the_first()
    {
        await using TestKafka kafka = await Servers.StartKafkaAsync(eventPartitions: 1);
        using TopicReader topic = kafka.Read("esos.events");

        // The last fleet's heartbeat closes each step of a play.
        async Task<DateTime[]> PlayAsync()
        {
            int before = topic.Messages.Count;
            await using ChildProcess demo = new(EsosProcess.Command("demo", "--kafka", kafka.BootstrapServers));
            await Wait.UntilAsync(
                () => topic.Messages.Skip(before).Any(message => message.Key == "conveyor-drives/"),
                "a step of the plant"
            );
            Assert.Equal(0, await demo.TerminateAsync());
            string marker = $"end of play {before}";
            await kafka.ProduceAsync("esos.events", marker);
            await topic.WaitForAsync(message => message.Text == marker, "the marker");
            return
            [
                .. topic
                    .Messages.Skip(before)
                    .Where(message => message.Key?.StartsWith("cooling-pumps/", StringComparison.Ordinal) == true)
                    .Select(message => (DateTime)JsonNode.Parse(message.Text)!["time"]!),
            ];
        }

        DateTime[] first = await PlayAsync(),
            second = await PlayAsync();

        Assert.InRange(second.Min() - first.Max(), TimeSpan.FromTicks(1), TimeSpan.FromHours(3));
    }
}
