using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Testing;

namespace EsosStream.Monitoring.Tests.Timelines;

public class ReferenceFoldTests
{
    [Fact]
    public void The_reference_agrees_with_a_log_worked_by_hand()
    {
        Fleet fleet = new Fleet("f", ["a", "b"], failsAt: 2).InElapsedTime();
        FleetEvent At(double time, EventType type, int component, bool retracted = false) =>
            new(fleet, "s", new(new Instant(time), type, component, Retracted: retracted));

        ReferenceResult result = ReferenceFold.Of(
            fleet,
            [new Exponential(), new Weibull(2)],
            [
                At(5, EventType.Failed, 0),
                At(2, EventType.Failed, 1),
                At(2, EventType.Failed, 1),
                At(3, EventType.Repaired, 1),
                At(6, EventType.Failed, 1),
                At(9, EventType.Repaired, 0, retracted: true),
            ]
        );

        // a runs beside b over 0-2 and 3-5, and alone over 2-3. b ages from 0 to 4 beside a, and from 4 to 5 alone.
        Assert.Equal([new(1, 4), new(0, 1)], result.Tallies.Of(0).ToArray());
        Assert.Equal([new(1, 4 * 4), new(1, (5 * 5) - (4 * 4))], result.Tallies.Of(1).ToArray());
        Assert.Equal((new Instant(6), 5), (result.AsOf, result.DistinctEvents));
        Assert.Equal(["a", "b"], result.Systems["s"].Out);
    }

    [Fact]
    public void The_fold_agrees_with_the_reference_on_random_logs()
    {
        for (int seed = 0; seed < 5000; seed++)
        {
            var random = new Random(seed);
            Fleet fleet = RandomLog.Fleet(random);
            List<FleetEvent> events = RandomLog.Events(random, fleet, random.Next(150), random.Next(1, 6));
            Instant? asOf = seed % 2 == 0 ? null : RandomLog.At(fleet, random.Next(RandomLog.Units + 20));
            AssertAgreement(seed, fleet, events, asOf);
        }
    }

    [Fact]
    public void The_fold_agrees_with_the_reference_with_standby_and_mixed_sizes()
    {
        for (int seed = 0; seed < 2000; seed++)
        {
            var random = new Random(seed);
            Fleet plain = RandomLog.Fleet(random);
            Fleet fleet = RandomDesigns.Vary(random, plain, ["s0", "s1", "s2", "silent"], () =>
                RandomLog.At(plain, random.Next(30))
            );
            List<FleetEvent> events = RandomLog.Events(random, fleet, random.Next(150), random.Next(1, 6));
            AssertAgreement(seed, fleet, [.. RandomDesigns.WithTurns(random, events)], asOf: null);
        }
    }

    [Fact]
    public void The_fold_agrees_with_the_reference_on_a_long_log()
    {
        const int Seed = 3;
        var fleet = new Fleet("long", ["a", "b", "c", "d"], failsAt: 3)
        {
            Baselines = [new(new Weibull(2, 5)), new(new Weibull(0.7)), BaselineSpec.Default, BaselineSpec.Default],
        };

        AssertAgreement(Seed, fleet, RandomLog.Events(new Random(Seed), fleet, 400_000, 60), asOf: null);
    }

    private static void AssertAgreement(int seed, Fleet fleet, List<FleetEvent> events, Instant? asOf)
    {
        IReadOnlyList<Baseline> baselines = fleet.BaselinesAt(BaselineFit.None);
        ReferenceResult expected = ReferenceFold.Of(fleet, baselines, events, asOf);

        var log = new FleetLog(fleet);
        events.ForEach(sent => log.Add(sent.System, sent.Event));
        FleetHistory history = log.ToHistory(asOf);
        TallyTable tallies = history.Tally(baselines);
        var states = new FinalStates(fleet);
        history.Replay(states);

        // The seed is in each comparison so that a failure names it.
        Assert.Equal((seed, expected.AsOf), (seed, history.AsOf));
        Assert.Equal((seed, expected.DistinctEvents), (seed, log.Systems.Values.Sum(system => system.Count)));
        Assert.Equal((seed, Describe(expected.Systems)), (seed, Describe(states.Systems)));
        for (int component = 0; component < tallies.Components; component++)
        {
            for (int outCount = 0; outCount < tallies.Levels; outCount++)
            {
                Tally wanted = expected.Tallies[component, outCount];
                Tally actual = tallies[component, outCount];
                bool close = Math.Abs(wanted.Exposure - actual.Exposure) <= 1e-9 * (1 + wanted.Exposure);
                Assert.True(
                    wanted.Failures == actual.Failures && close,
                    $"Seed {seed}, component {component} with {outCount} out: expected {wanted}, but got {actual}."
                );
            }
        }
    }

    private static string Describe(IReadOnlyDictionary<string, ReferenceSystem> systems) =>
        string.Join(
            "; ",
            systems
                .OrderBy(system => system.Key, StringComparer.Ordinal)
                .Select(system =>
                    $"{system.Key} stopped={system.Value.Stopped} out={string.Join(',', system.Value.Out)}"
                )
        );

    private sealed class FinalStates(Fleet fleet) : TimelineObserver
    {
        public Dictionary<string, ReferenceSystem> Systems { get; } = [];

        public override void Finished(string system, SystemState state) =>
            Systems.Add(system, new(state.OutNames(fleet), state.Phase == Phase.Stopped));
    }
}
