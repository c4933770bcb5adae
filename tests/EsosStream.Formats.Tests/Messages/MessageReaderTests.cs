using System.Buffers;
using System.Text;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using static EsosStream.Formats.Tests.Sample;

namespace EsosStream.Formats.Tests.Messages;

public class MessageReaderTests
{
    private const string Good = """{"system":"x","component":"a","time":"2026-03-01T08:15:00Z"}""";
    private const string Shown = "x failed a 2026-03-01T08:15:00";

    [Theory]
    [InlineData(Good, Shown)]
    [InlineData(
        """{"System":" x ","COMPONENT":"A","Type":"Repaired","ti\u006de":"2026-03-01"}""",
        "x repaired a 2026-03-01T00:00:00"
    )]
    [InlineData(
        """{"system":7.0,"type":"started","component":"whatever","age":12.5,"time":1772352900}""",
        "7 started 2026-03-01T08:15:00 age 12.5"
    )]
    [InlineData(
        """{"system":"x","type":"heartbeat","time":"2026-06-01T00:05:00Z","retracted":true}""",
        "heartbeat 2026-06-01T00:05:00 retracted"
    )]
    [InlineData(
        """{"extra":{"system":"y","type":"stopped"},"data":[1,2],"system":"x","component":"a","time":"2026-03-01T08:15:00Z","until":null}""",
        Shown
    )]
    [InlineData("""{"system":"x","component":"a","time":"2026-03-01T08:15:00Z","until":"9999-12-31"}""", Shown)]
    [InlineData(
        """{"system":"x","component":"a","time":"2026-03-01T08:15:00Z","until":"2026-03-02"}""",
        Shown + "|x repaired a 2026-03-02T00:00:00"
    )]
    [InlineData(
        """{"system":"x","type":"stopped","time":"2026-03-01","until":"2026-03-02"}""",
        "x stopped 2026-03-01T00:00:00|x resumed 2026-03-02T00:00:00"
    )]
    [InlineData($"[{Good}, {Good}]", $"{Shown}|{Shown}")]
    [InlineData($"\ufeff{Good}\r\n\r\n{Good}\n", $"{Shown}|{Shown}")]
    [InlineData("""{"system":"x","events":[{"component":"a","time":"2026-03-01T08:15:00Z"}]}""", Shown)]
    [InlineData(
        """{"time":"2026-04-01","events":[{"system":"x","component":"a","time":"2026-03-01T08:15:00Z"}]}""",
        Shown
    )]
    [InlineData("[]", "")]
    public void Events_are_read(string json, string expected)
    {
        (string[] events, List<Rejection> rejections) = Message(json);

        Assert.Empty(rejections);
        Assert.Equal(expected, string.Join('|', events));
    }

    [Theory]
    [InlineData("""{"fleet":"fans","system":"x","component":"a","time":"2026-03-01"}""", "fleet: unknown fleet 'fans'")]
    [InlineData("""{"fleet":["fans"],"system":"x","component":"a","time":"2026-03-01"}""", "fleet: unknown fleet")]
    [InlineData(
        """{"system":"x","component":"d","time":"2026-03-01"}""",
        "component: unknown component 'd'; fleet 'pumps' has a, b, c"
    )]
    [InlineData(
        """{"system":"x\u0000","component":"a","time":"2026-03-01"}""",
        "system: the name 'x\\u0000' holds a control character"
    )]
    [InlineData("""{"system":"x\ud800","component":"a","time":"2026-03-01"}""", "not valid Unicode")]
    [InlineData("""{"system":{"id":1},"component":"a","time":"2026-03-01"}""", "system: it is a JSON object or array")]
    [InlineData("""{"system":"x","system":"y","component":"a","time":"2026-03-01"}""", "system: it is given twice")]
    [InlineData("""{"system":"x","type":"faild","component":"a","time":"2026-03-01"}""", "did you mean 'failed'")]
    [InlineData(
        """{"system":"x","component":"a","time":"2026-06-01T00:05:01Z"}""",
        "more than 5 minutes in the future"
    )]
    [InlineData(
        """{"system":"x","component":"a","time":"2026-03-02","until":"2026-03-01"}""",
        "until: the outage ends"
    )]
    [InlineData("""{"system":"x","type":"started","time":"2026-03-01","age":1e999}""", "is not an age")]
    [InlineData("""{"system":"x","component":"a","time":"2026-03-01","retracted":"maybe"}""", "neither true nor false")]
    [InlineData("""{"system":"x","component":"a","time":oops}""", "not valid JSON")]
    [InlineData("null", "not a JSON object")]
    public void A_bad_record_is_cut_out_and_its_neighbours_are_kept(string bad, string reason)
    {
        foreach (string message in new[] { $"{Good}\n{bad}\n{Good}", $"[{Good},{bad},{Good}]" })
        {
            (string[] events, List<Rejection> rejections) = Message(message);

            Assert.Equal([Shown, Shown], events);
            Rejection rejection = Assert.Single(rejections);
            Assert.Contains(reason, rejection.Reason, StringComparison.Ordinal);
            Assert.Equal((bad, 1), (Encoding.UTF8.GetString(rejection.Payload), rejection.Index));
        }
    }

    [Fact]
    public void A_repair_that_is_only_planned_does_not_hide_the_failure()
    {
        (string[] events, List<Rejection> rejections) = Message(
            """{"system":"x","component":"a","time":"2026-03-01T08:15:00Z","until":"2026-07-01"}"""
        );

        Assert.Equal([Shown, "x repaired a 2026-07-01T00:00:00"], events);
        Assert.Empty(rejections);
    }

    [Fact]
    public void Negative_zero_is_the_same_age_as_zero()
    {
        List<FleetEvent> events = [];
        new MessageReader(Pumps()).Read(
            """{"system":"x","type":"started","time":"2026-03-01","age":-0.0}"""u8,
            new(Now),
            events,
            []
        );

        Assert.False(double.IsNegative(events[0].Event.Age));
    }

    [Fact]
    public void The_mapping_follows_paths_and_codes_and_never_assumes_a_missing_type()
    {
        FleetCatalog catalog = Pumps(
            "input: {fields: {system: tags.unit, component: 'parts[1]', type: state, time: ts}, types: {TRIP: failed, 0: ignore}}"
        );

        (string[] events, List<Rejection> rejections) = Message(
            $$"""
            {"tags":{"unit":"x"},"parts":["b","a"],"state":"trip","ts":1772352900000,"type":"metric"}
            {"tags.unit":"x","parts":[{},"a"],"state":"failed","ts":1772352900000}
            {"state":0}
            {"tags":{"unit":"x"},"parts":["b","a"],"ts":1772352900000}
            {{Good}}
            """,
            catalog
        );

        Assert.Equal([Shown, Shown, Shown], events);
        Assert.StartsWith("state: the type is missing", Assert.Single(rejections).Reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(null, null, null, null)]
    [InlineData(null, "fan.trips", null, "fans")]
    [InlineData(null, "fan.trips", "pumps", "pumps")]
    [InlineData("\"fleet\":\"Pumps\",", "fan.trips", "fans", "pumps")]
    [InlineData("\"site\":\"fans\",", null, null, "fans")]
    public void The_fleet_comes_from_the_record_then_the_request_then_the_topic(
        string? member,
        string? topic,
        string? named,
        string? expected
    )
    {
        FleetCatalog catalog = FleetFile.Parse(
            "fleets: [{name: pumps, components: [a]}, {name: fans, components: [a], input: {topics: [fan.trips], fields: {fleet: site}}}]",
            "f"
        );
        List<FleetEvent> events = [];

        new MessageReader(catalog).Read(
            Encoding.UTF8.GetBytes("{" + member + Good[1..]),
            new(Now) { Topic = topic, DefaultFleet = named },
            events,
            []
        );

        Assert.Equal(expected, events.SingleOrDefault().Fleet?.Name);
    }

    [Theory]
    [InlineData(""" "type":"t","time":"2026-03-01T08:15:00Z","data":{"system":"x","component":"a"} """)]
    [InlineData($$""" "type":"t","time":"2020-01-01T00:00:00Z","traceParent":{},"data":{{Good}} """)]
    [InlineData($$""" "type":"t","datacontenttype":"application/json","data":[{{Good}}] """)]
    [InlineData(
        """ "type":"t","time":"2026-03-01T08:15:00Z","data_base64":"eyJzeXN0ZW0iOiJ4IiwiY29tcG9uZW50IjoiYSJ9" """
    )]
    [InlineData(
        """ "type":"t","time":"2026-03-01T08:15:00Z","subject":"x","data":{"part":"a"} """,
        "input: {fields: {system: subject, component: data.part}}"
    )]
    [InlineData(
        """ "type":"org.plant.pump.repaired","time":"2026-03-01","data":{"system":"x","component":"a"} """,
        "",
        "x repaired a 2026-03-01T00:00:00"
    )]
    public void Structured_cloud_events_are_opened(string members, string keys = "", string expected = Shown)
    {
        string envelope = $$"""{"specversion":"1.0","id":"1","source":"/s",{{members}}}""";

        Assert.Equal([expected], Message(envelope, Pumps(keys)).Events);
        Assert.Equal([expected, expected], Message($"[{envelope},{envelope}]", Pumps(keys)).Events);
    }

    [Fact]
    public void An_invalid_cloud_event_is_rejected_as_such() =>
        Assert.StartsWith(
            "not a valid CloudEvent",
            Assert.Single(Message($$"""{"specversion":"1.0","data":{{Good}}}""").Rejections).Reason,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("ce_", "2026-03-01T09:15:00+01:00")]
    [InlineData("Ce-", "2026-03-01T09%3A15%3A00%2B01%3A00")]
    public void A_rejected_binary_cloud_event_can_be_read_again_without_its_headers(string prefix, string time)
    {
        const string Data = """{"system":"x","component":"a"}""";
        var context = new MessageContext(Now)
        {
            Headers =
            [
                new(prefix + "specversion", "1.0"),
                new(prefix + "id", "1"),
                new(prefix + "source", "/s"),
                new(prefix + "type", "t"),
                new(prefix + "time", time),
            ],
        };

        Assert.Equal([Shown], Message(Data, Pumps(), context).Events);
        Rejection rejection = Assert.Single(
            Message(Data, FleetFile.Parse("fleets: [{name: pumps, components: [b]}]", "f"), context).Rejections
        );
        Assert.Equal([Shown], Message(rejection.Payload).Events);
    }

    [Fact]
    public void Json_behind_a_schema_registry_prefix_is_read()
    {
        // Schema 123 ends in the byte of an opening brace.
        Assert.Equal([Shown], Message([0, 0, 0, 0, 123, .. Encoding.UTF8.GetBytes(Good)]).Events);
        Assert.Equal([Shown], Message([1, .. new byte[16], .. Encoding.UTF8.GetBytes(Good)]).Events);
    }

    [Theory]
    [InlineData("", "empty or a tombstone")]
    [InlineData("0a", "only white space")]
    [InlineData("00000000070278026100", "Avro or Protobuf")]
    [InlineData("0000000007000a01781201", "Avro or Protobuf")]
    [InlineData("4f626a0104", "is Avro")]
    [InlineData("1f8b0800", "gzip")]
    [InlineData("7b0022007300", "UTF-16")]
    public void A_message_that_is_not_json_says_what_it_is(string hex, string reason)
    {
        Rejection rejection = Assert.Single(Message(Convert.FromHexString(hex)).Rejections);

        Assert.Contains(reason, rejection.Reason, StringComparison.Ordinal);
        Assert.Equal(hex, Convert.ToHexStringLower(rejection.Payload));
    }

    [Fact]
    public void Limits_are_enforced_with_short_reasons()
    {
        string Named(int length) => Good.Replace("\"x\"", $"\"{new string('x', length)}\"", StringComparison.Ordinal);
        static string Reason(string json) => Assert.Single(Message(json).Rejections).Reason;

        Assert.Single(Message(Named(256)).Events);
        Assert.Matches("^.{0,100} is longer than 256 characters$", Reason(Named(900_000)));
        Assert.Contains(
            "nested more than 64 deep",
            Reason("{\"a\":" + new string('[', 100_000)),
            StringComparison.Ordinal
        );
        Assert.Contains("larger than 16 MiB", Reason(Named(16 << 20)), StringComparison.Ordinal);

        (string[] events, List<Rejection> rejections) = Message(
            string.Concat(Enumerable.Repeat("{}\n", 30_000)) + Good
        );
        Assert.Equal((1, 10_001), (events.Length, rejections.Count));
    }

    [Fact]
    public void A_written_event_reads_back_whatever_the_mapping()
    {
        FleetCatalog catalog = Pumps(
            "timeZone: Asia/Tokyo, input: {fields: {system: component, component: type}, types: {stopped: failed}, timeFormat: 'yyyy-dd-MM''T''HH:mm:ssK'}"
        );
        FleetEvent[] written =
        [
            new(
                catalog.Fleets[0],
                "Kühl \"7\" <😀>",
                new(new Instant(1772352900_000001), EventType.Started, Age: 0.1 + 0.2)
            ),
            new(catalog.Fleets[0], "007", new(new Instant(1772352900e6), EventType.Stopped, Retracted: true)),
            new(catalog.Fleets[0], "x", new(new Instant(-1e12), EventType.Replaced, 2)),
            new(catalog.Fleets[0], "", new(new Instant(1772352900e6), EventType.Heartbeat)),
        ];
        var lines = new ArrayBufferWriter<byte>();
        Array.ForEach(written, e => EventWriter.WriteLine(lines, e, mapped: true));
        List<FleetEvent> read = [];

        new MessageReader(catalog).Read(lines.WrittenSpan, new(Now), read, []);

        Assert.Equal(written, read);
        Assert.Equal(
            """{"fleet":"pumps","type":"heartbeat","time":"2026-03-01T08:15:00Z"}""",
            EventWriter.ToJson(written[3])
        );
    }
}
