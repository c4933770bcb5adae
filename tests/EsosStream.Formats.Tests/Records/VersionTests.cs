using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Tests.Records;

public class VersionTests
{
    private const string Header = "order,rev,system,component,type,time,retracted\n";
    private const string First = "7,1,s,a,failed,10,\n";

    private static readonly FleetCatalog Orders = Sample.Pumps(
        "input: {fields: {record: order, revision: rev}, types: {note: ignore}}"
    );

    [Theory]
    [InlineData("7,2,t,b,removed,12,", "t removed b 12")]
    [InlineData("7,0,t,b,removed,12,", "s failed a 10")]
    [InlineData("7,1,s,a,repaired,12,", "s failed a 10; s repaired a 12")]
    [InlineData("7,1,,,note,,", "s failed a 10")]
    [InlineData("7,2,,,note,,", "")]
    [InlineData("7,1,,,,,true", "")]
    [InlineData("8,1,s,a,failed,10,\n7,2,,,,,true", "s failed a 10")]
    [InlineData(",,s,a,failed,10,true", "")]
    public void The_highest_revision_of_a_record_replaces_the_rest_in_either_order(string rows, string expected)
    {
        Assert.Equal(expected, Standing(Header + First + rows, Orders));
        Assert.Equal(expected, Standing($"{Header}{rows}\n{First}", Orders));
    }

    [Fact]
    public void A_field_named_record_means_nothing_unless_it_is_mapped() =>
        Assert.Equal(
            "s failed a 1; s failed b 2",
            Standing("record,revision,system,component,time\n7,1,s,a,1\n7,2,s,b,2", Sample.Pumps())
        );

    [Theory]
    [InlineData("{record: id}", "", "")]
    [InlineData("{}", "", "")]
    [InlineData("{system: after.system, component: after.component, time: after.time}", "", "")]
    [InlineData("{record: id}", """{"schema":{"type":"struct"},"payload":""", "}")]
    public void Debezium_inserts_updates_and_deletes_leave_what_the_table_holds(
        string fields,
        string open,
        string close
    )
    {
        static string Row(int id, string component, int time) =>
            $$"""{"id":{{id}},"system":"s","component":"{{component}}","time":{{time}}}""";
        string Change(char op, string before, string after, int ms) =>
            $$"""{{open}}{"before":{{before}},"after":{{after}},"source":{"table":"trips"},"op":"{{op}}","ts_ms":170000000000{{ms}}}{{close}}""";
        string[] changes =
        [
            Change('r', "null", Row(1, "a", 10), 0),
            Change('c', "null", Row(2, "b", 20), 1),
            Change('u', Row(2, "b", 20), Row(2, "c", 21), 1),
            Change('u', Row(2, "c", 21), Row(2, "c", 21), 2),
            Change('d', Row(1, "a", 10), "null", 3),
        ];
        FleetCatalog catalog = Sample.Pumps($"input: {{fields: {fields}}}");
        Assert.Equal("s failed c 21", Standing(string.Join('\n', changes), catalog));
        Assert.Equal("s failed c 21", Standing(string.Join('\n', changes.Reverse()), catalog));
    }

    [Fact]
    public void With_the_key_mapped_a_delete_needs_no_more_and_its_tombstone_is_passed_over()
    {
        var reader = new MessageReader(Sample.Pumps("input: {fields: {record: id}, where: {kind: trip}}"));
        List<FleetEvent> events = [];
        List<Rejection> rejections = [];
        reader.Read(
            """{"before":{"id":7,"kind":null},"after":null,"op":"d","ts_ms":5}"""u8,
            new(Sample.Now),
            events,
            rejections
        );
        Assert.Equal(1, reader.Read([], new(Sample.Now), events, rejections));
        Assert.Empty(rejections);
        Assert.Equal(("7", true), (events.Single().Source?.Name, events[0].Event.Retracted));
    }

    [Theory]
    [InlineData(
        """{"before":null,"after":{"system":"s","component":"a","time":"2026-01-01"},"op":"u","ts_ms":1}""",
        "does not say what it replaces"
    )]
    [InlineData("""{"before":null,"after":null,"op":"d","ts_ms":1}""", "does not say which row")]
    [InlineData("""{"source":{},"op":"t","ts_ms":1}""", "truncated")]
    public void A_change_that_cannot_be_followed_says_so(string json, string why) =>
        Assert.Contains(why, Assert.Single(Sample.Message(json).Rejections).Reason, StringComparison.Ordinal);

    [Theory]
    [InlineData("", "failed", null)]
    [InlineData("", "idled", "must name its component")]
    [InlineData("baselines: {a: {family: exponential, rate: 2}}", "failed", "components differ")]
    public void A_component_may_go_unnamed_where_all_are_alike(string keys, string type, string? why)
    {
        string json = $$"""{"system":"s","component":"*","type":"{{type}}","time":"2026-01-01"}""";
        (string[] events, List<Rejection> rejections) = Sample.Message(json, Sample.Pumps(keys));
        Assert.Equal(why is null ? 1 : 0, events.Length);
        Assert.All(rejections, rejection => Assert.Contains(why!, rejection.Reason, StringComparison.Ordinal));
    }

    private static string Standing(string text, FleetCatalog catalog)
    {
        Loaded loaded = Sample.File(text, catalog);
        loaded.Logs.Single().Normalise();
        return string.Join("; ", loaded.Clean.Where(e => !e.EndsWith("retracted", StringComparison.Ordinal)));
    }
}
