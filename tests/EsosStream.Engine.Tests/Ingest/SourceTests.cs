using EsosStream.Engine.Housekeeping;
using EsosStream.Engine.Ingest;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Engine.Tests.Ingest;

/// <summary>
/// What records and samples should come to is worked out here from the whole set, by the rules as written.
/// </summary>
public class SourceTests
{
    private static readonly Fleet Pumps = new("pumps", ["a", "b"], failsAt: 2) { Clock = FleetClock.Event };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Order_repeats_and_batching_of_samples_change_nothing_within_the_lateness(int seed)
    {
        var random = new Random(seed);
        List<FleetEvent> samples = [];
        foreach (
            (string system, int component, string tag) in from s in "xy"
                                                          from c in (int[])[0, 1]
                                                          from t in "12"
                                                          select ($"{s}", c, $"{t}")
        )
        {
            bool isOut = false;
            foreach (int hour in Enumerable.Range(0, 90).Where(_ => random.Next(4) > 0))
            {
                isOut ^= random.Next(8) == 0;
                samples.Add(SampleOf(tag, hour, isOut ? EventType.Failed : EventType.Repaired, system, component));
            }
        }

        await using Plant plant = await Plant.StartAsync(Pumps);
        await SendInPiecesAsync(
            plant,
            samples
                .Concat(samples.Where(_ => random.Next(3) == 0))
                .OrderBy(e => e.Event.Time.Ticks + (random.Next(23) * Plant.Hour)),
            random
        );
        await SendInPiecesAsync(plant, samples.Where(_ => random.Next(5) == 0), random);

        IEnumerable<FleetEvent> changes = samples
            .GroupBy(e => (e.System, e.Event.Subject, e.Source))
            .SelectMany(tag => tag.Where((e, i) => i == 0 || tag.ElementAt(i - 1).Event.Type != e.Event.Type))
            .Where(e => e.Event.Type == EventType.Failed || !AnyTagSaysOut(e));
        bool AnyTagSaysOut(FleetEvent repair) =>
            samples
                .Where(e => (e.System, e.Event.Subject) == (repair.System, repair.Event.Subject))
                .Where(e => e.Event.Time <= repair.Event.Time)
                .GroupBy(e => e.Source)
                .Any(tag => tag.Last().Event.Type == EventType.Failed);

        await plant.AssertHoldsAsync([
            .. changes,
            new(Pumps, "", new(samples.Max(e => e.Event.Time), EventType.Heartbeat)),
        ]);
        Assert.Equal(0, await plant.CountAsync("rejected"));
        Assert.Equal(
            0,
            await plant.CountAsync(
                "samples s JOIN tags t ON t.id = tag_id WHERE roles = 0 AND time < newest - interval '1 day'"
            )
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Order_repeats_and_batching_of_records_change_nothing_and_an_export_gives_the_same(int seed)
    {
        var random = new Random(seed);

        // Few times, so that records often give one event, and plain events meet them.
        Event Trip() => new(Plant.At(5 * random.Next(8)), EventType.Failed, random.Next(2));
        FleetEvent[] Version(int record, int revision)
        {
            Event trip = Trip() with { Revision = revision };
            trip = trip with { Until = trip.Time + new Duration(random.Next(1, 9) * Plant.Hour) };
            Event[] parts =
                random.Next(6) == 0
                    ? [new(default, EventType.Heartbeat, Retracted: true) { Revision = revision }]
                    : [trip, trip.OwnEnd()];
            string system = parts.Length == 1 ? "" : $"s{random.Next(2)}";
            return Array.ConvertAll(parts, part => new FleetEvent(Pumps, system, part)
            {
                Source = new(SourceKind.Record, $"{record}"),
            });
        }

        FleetEvent[] parts =
        [
            .. from record in Enumerable.Range(0, 25)
            from _ in "abc"
            from part in Version(record, random.Next(3))
            select part,
        ];
        FleetEvent[] plain =
        [
            .. "abcd".Select(_ => new FleetEvent(Pumps, "s0", Trip() with { Retracted = random.Next(2) == 0 })),
        ];
        FleetEvent[] expected =
        [
            .. plain,
            .. from part in parts
            group part by part.Source into record
            let highest = record.Where(part => part.Event.Revision == record.Max(any => any.Event.Revision))
            where !highest.Any(part => part.Event.Retracted)
            from part in highest
            select new FleetEvent(Pumps, part.System, part.Event with { Revision = 0 }),
        ];

        await using Plant plant = await Plant.StartAsync(Pumps);
        FleetEvent[] sent = [.. parts, .. plain, .. parts, .. plain];
        random.Shuffle(sent);
        await SendInPiecesAsync(plant, sent, random);
        await plant.AssertHoldsAsync(expected);

        List<FleetEvent> exported = [];
        await Export.RunAsync(plant.Database, null, e => exported.Add(e with { Fleet = Pumps }), default);
        await using Plant copy = await Plant.StartAsync(Pumps);
        await copy.SendAsync(exported);
        await copy.AssertHoldsAsync(expected);
    }

    [Fact]
    public async Task An_old_sample_is_rejected_only_if_it_contradicts_the_changes()
    {
        await using Plant plant = await Plant.StartAsync(Pumps);
        await SendAsync(
            plant,
            SampleOf("t", 0, EventType.Repaired),
            SampleOf("t", 10, EventType.Failed),
            SampleOf("t", 90, EventType.Failed)
        );

        IngestResult result = await SendAsync(
            plant,
            SampleOf("t", 5, EventType.Repaired),
            SampleOf("t", 10, EventType.Repaired),
            SampleOf("t", 65, EventType.Repaired),
            SampleOf("t", 67, EventType.Repaired)
        );

        Assert.Equal([1, 2], result.Refused.Select(sample => sample.Index));
        Assert.Equal(2, result.Stored);
        Assert.Equal(2, await plant.CountAsync("rejected WHERE reason LIKE '%older than input.lateness%'"));
    }

    [Fact]
    public async Task History_from_before_the_live_feed_can_follow_in_pieces()
    {
        await using Plant plant = await Plant.StartAsync(Pumps);
        (double Hour, EventType Type)[] sent =
        [
            (60, EventType.Repaired),
            (95, EventType.Repaired),
            (0, EventType.Repaired),
            (1, EventType.Repaired),
            (10, EventType.Failed),
            (11, EventType.Failed),
            (20, EventType.Repaired),
        ];
        foreach ((double hour, EventType type) in sent)
        {
            Assert.Empty((await SendAsync(plant, SampleOf("t", hour, type))).Refused);
        }

        await plant.AssertHoldsAsync([
            plant.Event("x", 0, EventType.Repaired, "a"),
            plant.Event("x", 10, EventType.Failed, "a"),
            plant.Event("x", 20, EventType.Repaired, "a"),
            plant.Event("", 95, EventType.Heartbeat),
        ]);
        Assert.Single((await SendAsync(plant, SampleOf("t", 0.5, EventType.Failed))).Refused);
    }

    private static FleetEvent SampleOf(
        string tag,
        double hour,
        EventType type,
        string system = "x",
        int component = 0
    ) => new(Pumps, system, new(Plant.At(hour), type, component)) { Source = new(SourceKind.Tag, tag) };

    private static async Task SendInPiecesAsync(Plant plant, IEnumerable<FleetEvent> events, Random random)
    {
        int piece = 0;
        foreach (IGrouping<int, FleetEvent> batch in events.GroupBy(_ => piece += random.Next(12) == 0 ? 1 : 0))
        {
            await SendAsync(plant, [.. batch]);
        }
    }

    private static Task<IngestResult> SendAsync(Plant plant, params FleetEvent[] events)
    {
        var batch = new IngestBatch();
        foreach ((int index, FleetEvent e) in events.Index())
        {
            batch.Add(e, new("test", Topic: null, index), traceParent: null);
        }

        return plant.Ingestor.StoreAsync(batch, default);
    }
}
