using EsosStream.Formats.Files;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Formats.Tests.Registers;

/// <summary>In January, the mill gets a third pump on the 11th, and the ford is retired on the 6th.</summary>
public sealed class DesignChangeTests : IDisposable
{
    internal const string Listed = """
        [{name: mill, components: [p1, p2], changes: [{from: 2026-01-11, components: [p1, p2, p3]}]}, {name: ford, until: 2026-01-06}]
        """;

    internal const string Log = """
        system,component,type,time
        mill,p1,failed,2026-01-03
        mill,p2,failed,2026-01-05
        mill,p2,repaired,2026-01-06
        mill,p3,failed,2026-01-08
        mill,p2,failed,2026-01-09
        mill,p1,repaired,2026-01-13
        ford,p1,failed,2026-01-06
        ford,p2,failed,2026-01-07
        ford,,started,2026-01-08

        """;

    private static readonly Instant End = Instant.From(new(2026, 1, 21, 0, 0, 0, TimeSpan.Zero));

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("esos-test-");

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData(null)]
    [InlineData(
        "system,components,from,until\nmill,2,2019-05-01,2026-01-10\nmill,3,2026-01-11,9999-12-31\nford,,,2026-01-06"
    )]
    [InlineData("System;Components;From;Until\nmill;p1 p2 p3;11/01/2026;\nmill;p1 p2;;\nford;;25/12/2025;06/01/2026")]
    [InlineData(
        "system,component,failsAt,from,until\nmill,p1,3,2015-01-01,\nmill,p2,3,2018-01-01,\nmill,p3,3,2026-01-11,\n"
            + "ford,p1,,,2026-01-06\nford,p2,,,2026-01-06\nford,p3,,,2026-01-06"
    )]
    [InlineData(
        "system,tag,from,until\nmill,A,,\nmill,B,,\nmill,C,2026-01-11,\nford,D,,2026-01-06\nford,E,,2026-01-06\nford,F,,2026-01-06"
    )]
    public void The_past_keeps_its_design_and_an_added_part_begins_new(string? register)
    {
        FleetHistory history = HistoryOf(register, Log);
        TallyTable tallies = history.Tally(history.Fleet.BaselinesAt(BaselineFit.None));

        // The mill is down from the 5th to the 6th, and from the 9th until p3 comes. The ford adds 5 days to each pump.
        Assert.Equal(
            [(2, 7), (0, 8), (0, 0), (0, 7), (2, 5), (0, 0), (0, 5), (0, 8), (0, 2.0)],
            Enumerable
                .Range(0, 9)
                .Select(cell => tallies[cell / 3, cell % 3])
                .Select(tally => (tally.Failures, tally.Exposure))
        );
        SystemHealth mill = HealthOf(history, "mill");
        Assert.Equal([10, 7, 10], mill.Ages);
        Assert.Equal((Condition.Degraded, 2, 3), (mill.State.Condition, mill.Record.Outages, mill.Record.TimeDown));
        Assert.True(HealthOf(history, "ford").State is { IsRetired: true, Condition: Condition.Stopped, OutCount: 0 });
    }

    [Fact]
    public void A_position_that_gets_another_tag_is_a_new_part()
    {
        FleetHistory history = HistoryOf(
            "system,component,tag,from,until\nmill,p1,OLD,,2026-01-15\nmill,p1,NEW,2026-01-16,\nmill,p2,B,,",
            "system,type,time\nOLD,failed,2026-01-10"
        );

        SystemHealth mill = HealthOf(history, "mill");
        Assert.Equal([5, 20, 0], mill.Ages);
        Assert.Equal((Condition.Healthy, "NEW"), (mill.State.Condition, history.Fleet.TagOf("mill", 0)));
    }

    [Fact]
    public void Columns_that_hold_no_dates_stay_attributes() =>
        Assert.Equal(["MH12"], Load("system,From\nmill,MH12").Choose(null).Attributes.Values.Select(one => one.Value));

    [Theory]
    [InlineData("system,from,until\nmill,2026-02-01,2026-01-15", "line 2", "before the row's 'from'")]
    [InlineData("system,from,until\nmill,,2026-01-15\nmill,2026-03-01,", "line 2", "send 'stopped' and 'resumed'")]
    [InlineData("system,components,from\nmill,2,2026-01-15\nmill,3,2026-01-15", "line 3", "has row 2 already")]
    [InlineData("system,until\nmill,2026-01-15\nford,soon", "line 3", "write it like")]
    public void A_register_whose_dates_do_not_fit_names_the_row(string register, string place, string cause)
    {
        string message = Assert.Throws<InputException>(() => Load(register)).Message;
        Assert.Contains(place, message, StringComparison.Ordinal);
        Assert.Contains(cause, message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("changes: [{from: 2026-03-01}, {from: 2026-02-01}]", "after the change before it")]
    [InlineData("changes: [{components: 2}]", "from")]
    [InlineData("changes: [{from: 2026-03-01, components: 2, failsAt: 3}]", "from 1 to 2")]
    [InlineData("since: 2026-03-01, until: 2026-02-01", "before the system's 'since'")]
    public void A_change_that_cannot_be_is_refused(string keys, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => Parse($"[{{name: mill, {keys}}}]")).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_change_keeps_the_capacities_that_it_does_not_name()
    {
        Design last = Parse(
                "[{name: mill, components: [p1, p2], capacities: {p1: 1, p2: 2}, demand: 2, "
                    + "changes: [{from: 2026-02-01, components: [p2, p3], capacities: {p3: 3}}]}]"
            )
            .Choose(null)
            .DesignOf("mill");

        Assert.Equal(new([0, 2, 3], 2), last.Load);
    }

    private static SystemHealth HealthOf(FleetHistory history, string system) =>
        new Profiler(history.Fleet, history.Fleet.BaselinesAt(BaselineFit.None), effects: null).HealthOf(
            history.Systems.Single(one => one.Name == system),
            End
        );

    private FleetHistory HistoryOf(string? register, string log) =>
        EventFiles
            .Load([Write("log.csv", log)], register is null ? Parse(Listed) : Load(register), new())
            .Logs.Single()
            .ToHistory(End);

    private FleetCatalog Load(string register) => Parse(Path.GetFileName(Write("register.csv", register)));

    private FleetCatalog Parse(string systems) =>
        FleetFile.Parse(
            $"fleets: [{{name: pumps, components: [p1, p2, p3], timeUnit: day, since: 2026-01-01, systems: {systems}}}]",
            Path.Join(folder.FullName, "fleets.yaml")
        );

    private string Write(string name, string text)
    {
        File.WriteAllText(Path.Join(folder.FullName, name), text);
        return Path.Join(folder.FullName, name);
    }
}
