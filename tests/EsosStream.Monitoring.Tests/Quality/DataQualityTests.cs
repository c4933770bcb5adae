using System.Text.Json;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Tests.Quality;

public class DataQualityTests
{
    private const double Second = 1e6,
        Day = 86400 * Second;

    private static readonly Fleet Pumps = new("pumps", ["a", "b", "c"], 2);
    private static readonly Event Started = new(Instant.Epoch, EventType.Started);

    [Fact]
    public void A_complete_log_has_no_findings() =>
        Assert.Empty(
            Find(
                Pumps,
                [
                    Started,
                    Failed(10 * Day),
                    new(new Instant(11 * Day), EventType.Repaired, 0),
                    Failed(30 * Day),
                    Failed(31 * Day, 1),
                ],
                [Started]
            )
        );

    [Fact]
    public void Failures_of_a_component_that_is_out_show_that_repairs_are_missing() =>
        Assert.Equal(
            ["missingRepairs 2/3"],
            Find(
                Pumps,
                [Started, Failed(Day), Failed(2 * Day), Failed(3 * Day), Failed(4 * Day) with { Retracted = true }]
            )
        );

    [Fact]
    public void A_system_that_the_fleet_does_not_list_or_an_event_of_what_it_lacks_is_reported()
    {
        var lone = new SystemSpec { Design = Pumps.Design with { LineUp = [1], FailsAt = 1 } };
        Fleet fleet = Pumps with
        {
            Since = Instant.Epoch,
            Systems = new HashSet<string> { "0" },
            Specs = new Dictionary<string, SystemSpec> { ["0"] = lone },
        };

        Assert.Equal(["unlistedSystems 1/2", "unfittedComponents 1/2"], Find(fleet, [Failed(Day)], [Started]));
    }

    [Fact]
    public void Systems_first_seen_failing_show_that_healthy_ones_are_missing_until_they_are_listed()
    {
        Event[][] systems =
        [
            [Failed(Day)],
            [Failed(2 * Day)],
            [Started],
        ];

        Assert.Equal(["healthySystemsMissing 2/3"], Find(Pumps, systems));
        Assert.Empty(
            Find(
                Pumps with
                {
                    Since = Instant.Epoch,
                    Systems = new HashSet<string> { "0", "1", "2", "quiet" },
                },
                systems
            )
        );
    }

    [Fact]
    public void A_life_test_that_ran_every_system_down_lacks_no_healthy_ones()
    {
        Assert.Empty(Find(Pumps.InElapsedTime(), [Failed(1), Failed(2, 1)], [Failed(1.5, 2), Failed(3)]));
        Assert.Equal(
            ["healthySystemsMissing 2/2"],
            Find(Pumps.InElapsedTime(), [Failed(1), Failed(2, 1)], [Failed(1.5, 2)])
        );
    }

    [Fact]
    public void Failures_seconds_apart_suggest_a_common_cause_only_where_failures_are_rare()
    {
        static Event[] Pair(double at) => [Started, Failed(at), Failed(at + (3 * Second), 1)];

        Assert.Equal(["commonCause 2/4"], Find(Pumps, Pair(40 * Day), Pair(70 * Day)));
        Assert.Empty(Find(Pumps, Pair(40 * Second), Pair(70 * Second)));
    }

    [Fact]
    public void A_missing_start_matters_only_under_an_ageing_baseline()
    {
        Event[][] systems =
        [
            [new(new Instant(Day), EventType.Replaced, 0)],
            [Started],
        ];

        Assert.Empty(Find(Pumps, systems));
        Assert.Equal(
            ["unknownAges 1/2"],
            Find(Pumps with { Baselines = [new(new Weibull(2)), BaselineSpec.Default, BaselineSpec.Default] }, systems)
        );
    }

    [Fact]
    public void Failures_of_a_stopped_system_show_that_resumes_are_missing() =>
        Assert.Equal(
            ["failuresWhileNotRunning 2/2"],
            Find(Pumps, [Started, new(new Instant(Day), EventType.Stopped), Failed(2 * Day), Failed(3 * Day, 1)])
        );

    private static Event Failed(double time, int component = 0) => new(new Instant(time), EventType.Failed, component);

    private static IEnumerable<string> Find(Fleet fleet, params Event[][] systems)
    {
        var log = new FleetLog(fleet);
        foreach ((int index, Event[] events) in systems.Index())
        {
            Array.ForEach(events, e => log.Add($"{index}", e));
        }

        // The service keeps findings as JSON.
        string stored = JsonSerializer.Serialize(DataQuality.Of(log.ToHistory()), Json.Options);
        return JsonSerializer
            .Deserialize<Finding[]>(stored, Json.Options)!
            .Select(finding => $"{finding.Kind} {finding.Count}/{finding.Total}");
    }
}
