using System.Text;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Tests.Samples;

public class SampleReaderTests
{
    private const string Fault = "{match: '{system}.{component}.Fault', values: {0: repaired, 1: failed}}";
    private const string Narrow = "fields: {tag: id, value: v, quality: q, time: t}";

    [Theory]
    [InlineData("true", "failed")]
    [InlineData("1", "failed")]
    [InlineData("1.00", "failed")]
    [InlineData("\"1\"", "failed")]
    [InlineData("\"False\"", "repaired")]
    [InlineData("-0.0", "repaired")]
    [InlineData("null", "heartbeat")]
    [InlineData("\"I/O Timeout\"", "heartbeat")]
    public void Spellings_of_a_value_are_one_and_a_missing_one_is_bad(string value, string type) =>
        Assert.Equal([$"s {type} a 2026-01-01T00:00:00"], Read($"\"v\":{value}").Events);

    [Theory]
    [InlineData("true", "", true)]
    [InlineData("216", "", true)]
    [InlineData("\"Good_LocalOverride\"", "", true)]
    [InlineData("\"The operation succeeded. StatusGood (0x0)\"", "", true)]
    [InlineData("false", "", false)]
    [InlineData("64", "", false)]
    [InlineData("0", "", false)]
    [InlineData("\"Uncertain\"", "", false)]
    [InlineData("0", ", good: [0]", true)]
    [InlineData("192", ", good: [0]", false)]
    public void Quality_decides_whether_a_sample_says_anything(string quality, string keys, bool isGood) =>
        Assert.Equal(
            [$"s {(isGood ? "failed" : "heartbeat")} a 2026-01-01T00:00:00"],
            Read($"\"v\":1,\"q\":{quality}", $"tags: [{Fault}]{keys}").Events
        );

    [Theory]
    [InlineData("0.5", "repaired")]
    [InlineData("0.51", "failed")]
    [InlineData("7", "removed")]
    [InlineData("9", "replaced")]
    [InlineData("\"tripped\"", "removed")]
    public void A_listed_value_goes_before_the_first_range_that_holds_it(string value, string type)
    {
        const string Tags =
            "tags: {match: '{system}.{component}.Fault', "
            + "values: {'<=0.5': repaired, '8..9': replaced, '>0.5': failed, 7: removed, '*': removed}}";
        Assert.Equal([$"s {type} a 2026-01-01T00:00:00"], Read($"\"v\":{value}", Tags).Events);
    }

    [Theory]
    [InlineData("\"v\":2", "s.a.Fault: the value '2' has no meaning")]
    [InlineData("\"w\":1", "s.a.Fault: the value is missing")]
    public void A_value_without_a_meaning_is_rejected(string members, string reason) =>
        Assert.StartsWith(reason, Assert.Single(Read(members).Rejections).Reason, StringComparison.Ordinal);

    [Fact]
    public void Foreign_tags_are_counted_and_never_pass_for_failures_while_events_still_come_through()
    {
        FleetCatalog catalog = Sample.Pumps("input: {tags: {match: trip, values: {0: repaired, 1: failed}}}");
        const string Where = """{"system":"s","component":"a","time":"2026-01-01" """;
        string json =
            $$"""{{Where}},"temperature":80}{{Where}},"trip":0}{{Where}},"type":"removed","by":"me"}{{Where}}}""";
        List<FleetEvent> events = [];
        List<Rejection> rejections = [];

        int dropped = new MessageReader(catalog).Read(
            Encoding.UTF8.GetBytes(json),
            new(Sample.Now),
            events,
            rejections
        );

        Assert.Equal(1, dropped);
        Assert.Contains("neither a tag nor a type", Assert.Single(rejections).Reason, StringComparison.Ordinal);
        Assert.Equal(["Repaired trip", "Removed "], events.Select(e => $"{e.Event.Type} {e.Source?.Name}"));
    }

    [Fact]
    public void One_state_word_tells_both_the_fault_and_the_turn()
    {
        FleetCatalog catalog = Sample.Pumps(
            "input: {constants: {system: s}, tags: [{match: '{component}', values: {trip: failed, '*': repaired}}, "
                + "{match: '{component}', values: {run: engaged, '*': idled}}]}"
        );
        Loaded loaded = Sample.File("time,a\n1,run\n2,run\n3,trip\n4,\n5,off\n6,run\n", catalog);
        Assert.Equal(
            ["s engaged a 1", "s engaged a 6", "s failed a 3", "s idled a 3", "s repaired a 1", "s repaired a 5"],
            loaded.Clean.Order(StringComparer.Ordinal)
        );
    }

    [Fact]
    public void A_fault_bit_that_stays_clear_ends_no_planned_work()
    {
        FleetCatalog catalog = Sample.Pumps($"input: {{{Narrow}, tags: [{Fault}]}}");
        const string Log = """
            {"id":"s.a.Fault","v":0,"t":1}
            {"system":"s","component":"a","type":"removed","time":2}
            {"id":"s.a.Fault","v":0,"t":3}
            """;
        FleetHistory history = Sample.File(Log, catalog).Logs[0].ToHistory();
        var state = SystemState.Initial(history.Fleet, "s");
        Timeline.Fold(history.Fleet, state, history.Systems.Single().Until(history.AsOf), TimelineObserver.None);
        Assert.Equal((Condition.Degraded, 3), (state.Condition, history.AsOf.Ticks));
    }

    [Theory]
    [InlineData("", "s", 11, null)]
    [InlineData("", "s", 13, "s.a.Fault has been silent since 2.")]
    [InlineData(", silence: 2h", "s", 5, "s.a.Fault has been silent since 2.")]
    [InlineData(", silence: never", "s", 1000, null)]
    [InlineData("", "changing", 1000, null)]
    [InlineData(", silence: never", "bad", 30, "bad.a.Fault has had only bad samples since 2.")]
    [InlineData("", "unheard", 3, "No sample has come from unheard.")]
    public void A_tag_lapses_after_ten_of_its_steps(string silence, string system, double asOf, string? doubt)
    {
        FleetCatalog catalog = Sample.Pumps(
            $"since: 0, systems: [unheard], input: {{{Narrow}, tags: [{Fault[..^1]}{silence}}}]}}"
        );
        const string Log =
            "id,v,q,t\ns.a.Fault,0,1,1\ns.a.Fault,0,1,2\nchanging.a.Fault,1,1,1\nchanging.a.Fault,0,1,2\n"
            + "bad.a.Fault,0,1,1\nbad.a.Fault,0,1,2\nbad.a.Fault,0,0,3\n";
        SystemReport report = Sample
            .File(Log, catalog)
            .Logs[0]
            .LapsesAt(new(asOf))
            .Apply(new SystemReport(system, Condition.Healthy, 1, [], null));
        Assert.Equal(
            (doubt is null ? Condition.Healthy : Condition.Unknown, doubt),
            (report.State, report.Doubts?.Single())
        );
    }

    [Fact]
    public void A_tag_goes_to_the_fleet_that_lists_its_system()
    {
        string Fleet(string name) =>
            $"{{name: {name}, components: [a], since: 2025-01-01, systems: [{name}1], input: {{{Narrow}, tags: [{Fault}]}}}}";
        FleetCatalog catalog = FleetFile.Parse($"fleets: [{Fleet("x")}, {Fleet("y")}]", "fleets.yaml");
        const string Json = """{"id":"y1.a.Fault","v":1,"t":"2026-01-01"} {"id":"z.a.Fault","v":1,"t":"2026-01-01"}""";
        (string[] events, List<Rejection> rejections) = Sample.Message(Json, catalog);
        Assert.Equal(["y1 failed a 2026-01-01T00:00:00"], events);
        Assert.Contains("fits several fleets (x, y)", Assert.Single(rejections).Reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("tags: {match: a, values: {1: failed}}", "two types are needed")]
    [InlineData("tags: {match: a, values: {1: failed, true: repaired}}", "given twice")]
    [InlineData("tags: {match: a, values: {0: stopped, 1: failed}}", "write an entry for each")]
    [InlineData("tags: {match: a, values: {'>x': failed, 0: repaired}}", "a range is written like")]
    [InlineData("tags: {match: '{time}', values: {1: failed, 0: repaired}}", "has the placeholder 'time'")]
    [InlineData("fields: {tag: id, value: v}", "'tags' does not say")]
    [InlineData("fields: {tag: id}, tags: " + Fault, "map both")]
    public void Tags_that_could_not_work_are_refused(string keys, string why) =>
        Assert.Contains(
            why,
            Assert.Throws<InputException>(() => Sample.Pumps($"input: {{{keys}}}")).Message,
            StringComparison.Ordinal
        );

    private static (string[] Events, List<Rejection> Rejections) Read(
        string members,
        string keys = $"tags: [{Fault}]"
    ) =>
        Sample.Message(
            $$"""{"id":"s.a.Fault","t":"2026-01-01",{{members}}}""",
            Sample.Pumps($"input: {{{Narrow}, {keys}}}")
        );
}
