using System.Text;
using System.Text.Json;
using EsosStream.Formats.Drafting;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Schemas;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Sources;

namespace EsosStream.Formats.Tests.Schemas;

public class DebeziumTests
{
    private static readonly Table Zoned = Table.All["zoned"];

    public static TheoryData<string> Tables => [.. Table.All.Keys];

    [Theory]
    [MemberData(nameof(Tables))]
    public void A_table_means_the_same_in_every_encoding_and_shape(string name)
    {
        Table table = Table.All[name];
        (Shape, Converter)[] ways =
        [
            .. from shape in Enum.GetValues<Shape>()
            from converter in Enum.GetValues<Converter>()
            where shape != Shape.CloudEvent || converter is Converter.Json or Converter.Schemaless
            select (shape, converter),
        ];
        Assert.All(ways, way =>
        {
            (Shape shape, Converter converter) = way;
            FleetCatalog fleet = table.Fleet(declares: converter == Converter.Schemaless);
            (string[] events, List<Rejection> rejections) = FromKafka(fleet, table.Messages(shape, converter));
            Assert.Empty(rejections.Select(rejection => rejection.Reason));
            Assert.Equal(Table.Expected, events);
        });
    }

    // The text of an IsoTimestamp is that of an instant, so nothing betrays it.
    [Theory]
    [InlineData("Timestamp")]
    [InlineData("MicroTimestamp")]
    [InlineData("NanoTimestamp")]
    [InlineData("MicroTime")]
    [InlineData("connect Time")]
    [InlineData("IsoDate")]
    [InlineData("Decimal")]
    [InlineData("MicroDuration")]
    public void Without_a_schema_nothing_is_guessed_and_the_reason_gives_the_words_that_mend_it(string name)
    {
        Table table = Table.All[name];
        (string[] events, List<Rejection> rejections) = FromKafka(
            table.Fleet(),
            table.Messages(Shape.Envelope, Converter.Schemaless)
        );

        Assert.Subset(Table.Expected.ToHashSet(), events.ToHashSet());
        Assert.Contains("schemas.enable=true", rejections[0].Reason, StringComparison.Ordinal);
        Assert.EndsWith($"input.schema: {{{table.Declared}}}", rejections[0].Reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(nameof(Shape.Envelope))]
    [InlineData(nameof(Shape.Flat))]
    [InlineData(nameof(Shape.Rewrite))]
    [InlineData(nameof(Shape.CloudEvent))]
    public void A_saved_topic_reads_the_same_from_a_file_and_from_a_request(string shape)
    {
        Table table = Table.All["MicroTime"];
        (DecodedMessage Value, byte[] Key)[] messages = [.. table.Messages(Enum.Parse<Shape>(shape), Converter.Json)];
        static string? TextOf(byte[] bytes) => bytes.Length == 0 ? null : Encoding.UTF8.GetString(bytes);
        string withKeys = string.Join(
            '\n',
            messages.Select(one =>
                JsonSerializer.Serialize(
                    new
                    {
                        partition = 0,
                        key = TextOf(one.Key),
                        payload = TextOf(one.Value.Value),
                    }
                )
            )
        );
        string values = string.Join('\n', messages.Select(one => TextOf(one.Value.Value) ?? "null"));

        foreach (string text in shape == nameof(Shape.Flat) ? [withKeys] : (string[])[withKeys, values])
        {
            Loaded file = Sample.File(text, table.Fleet());
            file.Logs.Single().Normalise();
            Assert.Equal(Table.Expected, file.Clean);
            Assert.Equal(Table.Expected, FromKafka(table.Fleet(), [(new(Encoding.UTF8.GetBytes(text)), [])]).Events);
        }
    }

    [Theory]
    [InlineData(nameof(Shape.Flat), "payload.")]
    [InlineData(nameof(Shape.Rewrite), "payload.")]
    [InlineData(nameof(Shape.Envelope), "after.")]
    [InlineData(nameof(Shape.Envelope), "payload.after.")]
    public void A_mapping_may_reach_through_the_wrappers(string shape, string prefix)
    {
        Table table = Table.All["Decimal"];
        Assert.Equal(
            Table.Expected,
            FromKafka(table.Fleet(prefix: prefix), table.Messages(Enum.Parse<Shape>(shape), Converter.Json)).Events
        );
    }

    // Without a schema, nothing tells an IsoTimestamp from an instant.
    [Theory]
    [MemberData(nameof(Tables))]
    public void Init_drafts_a_mapping_that_reads_the_table(string name)
    {
        static string? Answer(Question question) =>
            Array.Find(["Europe/Berlin", "Decimal(2)", "hour"], answer => question.Accepts(answer));
        Converter[] converters = name == "IsoTimestamp" ? [Converter.Json] : [Converter.Json, Converter.Schemaless];
        Assert.All(converters, converter =>
        {
            IEnumerable<string> lines = Table
                .All[name]
                .Messages(converter == Converter.Json ? Shape.Rewrite : Shape.Envelope, converter)
                .Select(one => Encoding.UTF8.GetString(one.Value.Value))
                .Where(line => !line.Contains("spare", StringComparison.Ordinal));
            DirectoryInfo folder = Directory.CreateTempSubdirectory("esos-test-");
            string path = Path.Join(folder.FullName, "orders.jsonl");
            File.WriteAllLines(path, lines);
            string draft = FleetDraft.Of([path], new(), folder.FullName, Answer).Text;
            Loaded read = Sample.File(File.ReadAllText(path), FleetFile.Parse(draft, "draft"));
            folder.Delete(recursive: true);

            read.Logs.Single().Normalise();
            Assert.Equal(Table.Expected, read.Clean[..Table.Expected.Length]);
        });
    }

    [Fact]
    public void A_retry_keeps_a_flat_row_in_its_place()
    {
        Table table = Table.All["MicroTimestamp"];
        List<Rejection> rejections = FromKafka(
            table.Fleet(),
            table.Messages(Shape.Rewrite, Converter.Schemaless)
        ).Rejections;
        var reader = new MessageReader(table.Fleet(declares: true));
        List<FleetEvent> events = [];
        foreach (Rejection one in Enumerable.Reverse(rejections))
        {
            reader.Read(one.Payload, new(Sample.Now.AddDays(1)) { Arrival = one.Arrival }, events, []);
        }

        Assert.Equal(Table.Expected[..6], SystemHealth(events)[..6]);
    }

    [Theory]
    [InlineData("""{"id":5}""", "5")]
    [InlineData("""{"site":1,"id":5}""", "5")]
    [InlineData("""{"schema":{"type":"int32"},"payload":5}""", "5")]
    [InlineData("\0\0\0\0\u0007{\"id\":5}", "5")]
    [InlineData("Struct{site=1,id=WO 5}", "WO 5")]
    [InlineData("\"WO-5\"", "WO-5")]
    [InlineData("WO-5", "WO-5")]
    [InlineData("""{"line":5}""", null)]
    [InlineData("", null)]
    public void A_tombstone_takes_back_the_record_that_its_key_names(string key, string? record)
    {
        List<FleetEvent> events = [];
        List<Rejection> rejections = [];
        new MessageReader(Zoned.Fleet()).Read(
            [],
            new(Sample.Now) { Key = Encoding.UTF8.GetBytes(key) },
            events,
            rejections
        );

        Assert.Equal(record, events.SingleOrDefault(e => e.Event.Retracted).Source?.Name);
        Assert.Equal(
            record is null,
            rejections.Any(one => one.Reason.Contains("no key names", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void A_change_to_another_table_on_the_topic_leaves_a_record_alone()
    {
        const string Delete = """{"before":{"id":7},"after":null,"source":{"table":"parts"},"op":"d","ts_ms":5}""";
        Assert.Empty(
            Sample.Message(Delete, Sample.Pumps("input: {fields: {record: id}, where: {source.table: orders}}")).Events
        );
    }

    [Theory]
    [InlineData("""{"id":5,"system":null,"__deleted":"true"}""", "does not say what it held")]
    [InlineData("""{"system":"s","component":"a","time":"2026-01-01","__op":"u"}""", "does not say what it replaces")]
    public void A_flat_change_that_needs_a_key_says_so(string json, string why) =>
        Assert.Contains(why, Assert.Single(Sample.Message(json).Rejections).Reason, StringComparison.Ordinal);

    [Theory]
    [InlineData("\"2025-07-05\"", "\"2025-07-04T22:20:00Z\"", null)]
    [InlineData("\"2025-07-04\"", "\"2025-07-04T22:20:00Z\"", null)]
    [InlineData("\"2025-07-05\"", "1751667600", null)]
    [InlineData("\"2025-07-06\"", "\"2025-07-04T22:20:00Z\"", "not on its date")]
    [InlineData("\"2025-07-05\"", "1200000000", "input.schema: {began: MicroTime}")]
    [InlineData("20274", "1200000000", "input.schema: {day: Date, began: MicroTime}")]
    public void A_time_must_agree_with_its_mapped_date(string day, string time, string? why)
    {
        (string[] events, List<Rejection> rejections) = Sample.Message(
            $$"""{"system":"s","component":"a","day":{{day}},"began":{{time}}}""",
            Sample.Pumps("timeZone: Europe/Berlin, input: {fields: {date: day, time: began}}")
        );
        Assert.Equal(why is null ? ["s failed a 2025-07-04T22:20:00"] : [], events);
        Assert.All(rejections, one => Assert.Contains(why!, one.Reason, StringComparison.Ordinal));
    }

    [Fact]
    public void The_timestamp_of_another_connector_is_an_instant()
    {
        var row = Value.Struct(
            "orders",
            ("system", Value.Text("s")),
            ("component", Value.Text("a")),
            ("time", Value.Long(1_751_667_600_000, "org.apache.kafka.connect.data.Timestamp"))
        );
        Assert.Equal(
            ["s failed a 2025-07-04T22:20:00"],
            Sample.Message(row.Wrapped().ToJsonString(), Sample.Pumps("timeZone: Europe/Berlin")).Events
        );
    }

    [Theory]
    [InlineData("{start: Date}", "not among the columns")]
    [InlineData("{time: Decimal}", "Decimal(2)")]
    public void A_declaration_that_would_do_nothing_is_refused(string schema, string why) =>
        Assert.Contains(
            why,
            Assert.Throws<Monitoring.InputException>(() => Sample.Pumps($"input: {{schema: {schema}}}")).Message,
            StringComparison.Ordinal
        );

    /// <summary>All are sent within one millisecond.</summary>
    private static (string[] Events, List<Rejection> Rejections) FromKafka(
        FleetCatalog fleet,
        IEnumerable<(DecodedMessage Value, byte[] Key)> messages
    )
    {
        var reader = new MessageReader(fleet);
        List<FleetEvent> events = [];
        List<Rejection> rejections = [];
        foreach ((int offset, (DecodedMessage value, byte[] key)) in messages.Index())
        {
            var context = new MessageContext(Sample.Now)
            {
                Key = key,
                Offset = offset,
                HasTypes = value.HasTypes,
                DecodingFault = value.Fault,
            };
            reader.Read(value.Value, context, events, rejections);
        }

        return (SystemHealth(events), rejections);
    }

    private static string[] SystemHealth(List<FleetEvent> events)
    {
        var log = new SourceLog();
        events.ForEach(e => log.Add(e));
        return
        [
            .. log
                .Records.Values.SelectMany(version => version.Events)
                .OrderBy(one => one.Event.Time)
                .Select(one => Sample.Show(new(events[0].Fleet, one.System, one.Event))),
        ];
    }
}
