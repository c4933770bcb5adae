using EsosStream.Monitoring.Quality;

namespace EsosStream.Formats.Tests.Files;

/// <summary>Each log says, in its own way, that pump a of x was out from 06:00 to 09:00 on 3 March, and no more.</summary>
public class MeaningTests
{
    private const string Narrow = "fields: {tag: Tag, value: Value, time: Time}";
    private const string Bits = "values: {0: repaired, 1: failed}";
    private const string Metrics =
        "fields: {tag: name, value: value, time: at}, split: {topic: '{system}/{_}/{component}'}";

    private const string Sparkplug = """
        {"topic":"x/DBIRTH/a","at":"2025-03-03 01:00","metrics":[{"name":"Fault","value":false}]}
        {"topic":"x/DDATA/a","at":"2025-03-03 06:00","metrics":[{"name":"Fault","value":true}]}
        {"topic":"x/DDATA/a","at":"2025-03-03 09:00","metrics":[{"name":"Fault","value":false}]}
        {"topic":"x/DDEATH/b","at":"2025-03-03 10:00","seq":4}
        """;

    [Theory]
    // Minutes, and a date in three columns.
    [InlineData(
        "compute: {duration: '[Down (min)] / 60'}",
        "system,component,time,Down (min)\nx,a,2025-03-03 06:00,180"
    )]
    [InlineData("compute: {duration: '{Down [d]} * 24'}", "system;component;time;Down [d]\nx;a;2025-03-03 06:00;0,125")]
    [InlineData(
        "compute: {time: 'date(Y, M, D, 6)', until: 'date(Y, M, D, H)'}",
        "system,component,Y,M,D,H\nx,a,2025,03,3,9"
    )]
    [InlineData(
        "compute: {type: \"if(Mins > 5, 'failed', 'blip')\", duration: 'Mins / 60'}, types: {blip: ignore}",
        "system,component,time,Mins\nx,b,2025-03-03 02:00,4\nx,a,2025-03-03 06:00,180"
    )]
    // A bit of a status word: 4107 is 4099 and bit 3, and -32760 is bits 15 and 3.
    [InlineData(
        Narrow + ", tags: {match: '{system}.{component}', compute: 'bit(value, 3)', " + Bits + "}",
        "Tag,Time,Value\nx.a,2025-03-03 01:00,4099\nx.a,2025-03-03 06:00,4107\nx.a,2025-03-03 07:00,-32760\nx.a,2025-03-03 08:00,Bad\nx.a,2025-03-03 09:00,3"
    )]
    [InlineData(
        "tags: {match: '{system}.{component}', compute: 'bit(number(value), 3)', " + Bits + "}",
        "time,x.a\n2025-03-03 06:00,0x100B\n2025-03-03 09:00,0x1003"
    )]
    // A unit in each cell.
    [InlineData(
        "fields: {tag: Tag, time: Time}, compute: {value: 'number(Value)'}, tags: {match: '{system}.{component}', values: {'<=0.5': failed, '*': repaired}}",
        "Tag,Time,Value\nx.a,2025-03-03 06:00,0 A\nx.a,2025-03-03 09:00,12.1 A"
    )]
    // Wrapped numbers: 405 * 2^32 + 1519845120 is 1740981600000.
    [InlineData(
        "compute: {time: '[t.high] * 4294967296 + [t.low]', duration: '[h.long] ?? [h.double]'}",
        """{"system":"x","component":"a","t":{"low":1519845120,"high":405},"h":{"double":3.0}}"""
    )]
    // Several alarms of one part: overlapping, one inside the other, and one that begins as the other ends.
    [InlineData(
        Narrow + ", tags: {match: '{system}.{component}.{_}', " + Bits + "}",
        "Tag,Time,Value\nx.a.Load,2025-03-03 06:00,1\nx.a.Trip,2025-03-03 06:01,1\nx.a.Load,2025-03-03 06:05,0\nx.a.Trip,2025-03-03 09:00,0"
    )]
    [InlineData(
        Narrow + ", tags: {match: '{system}.{component}.{_}', " + Bits + "}",
        "Tag,Time,Value\nx.a.Load,2025-03-03 06:00,1\nx.a.Trip,2025-03-03 07:00,0\nx.a.Load,2025-03-03 09:00,0"
    )]
    [InlineData(
        Narrow + ", tags: {match: '{system}.{component}.{_}', " + Bits + "}",
        "Tag,Time,Value\nx.a.Load,2025-03-03 06:00,1\nx.a.Load,2025-03-03 07:00,0\nx.a.Trip,2025-03-03 07:00,1\nx.a.Trip,2025-03-03 09:00,0"
    )]
    // A list beside the component, and a message without a tag.
    [InlineData(Metrics + ", tags: {match: Fault, " + Bits + "}", Sparkplug)]
    [InlineData(Metrics + ", list: metrics, tags: {match: Fault, " + Bits + "}", Sparkplug)]
    // A sample of bad quality.
    [InlineData(
        "fields: {tag: Tag, value: Value, time: Time, quality: Q}, tags: {match: '{system}.{component}', " + Bits + "}",
        "Tag,Time,Value,Q\nx.a,2025-03-03 02:00,1,Bad\nx.a,2025-03-03 06:00,1,Good\nx.a,2025-03-03 09:00,0,Good"
    )]
    // A time column for each tag: named apart or alike, before or after it, and of unequal lengths.
    [InlineData(
        "fields: {time: x.b Time}, tags: {match: '{system}.{component} Value', " + Bits + "}",
        "x.b Time;x.b Value;x.a Time;x.a Value\n2025-03-03 01:00;0;2025-03-03 06:00;1\n;;2025-03-03 09:00;0"
    )]
    [InlineData(
        "tags: {match: '{system}.{component}', " + Bits + "}",
        "x.b,Time,x.a,Time\n0,2025-03-03 01:00,1,2025-03-03 06:00\n0,2025-03-03 02:00,0,2025-03-03 09:00"
    )]
    // Day numbers, and totals below.
    [InlineData(
        "timeFormat: spreadsheet, tags: {match: '{system}.{component}', " + Bits + "}",
        "time,x.a,x.b\n45719.25,1,0\n45719.375,0,0\nTotal,1,0\nMax,1,0"
    )]
    [InlineData(
        Narrow + ", timeFormat: spreadsheet, tags: {match: '{system}.{component}', " + Bits + "}",
        "Tag;Time;Value;Unit\nx.a;45719,25;1;-\nx.a;45719,375;0;-\nAverage;;0,5;-"
    )]
    public void It_is_one_outage_of_three_hours(string input, string log)
    {
        Loaded loaded = Sample.File(log, Sample.Pumps($"since: 2025-03-03, input: {{{input}}}"));
        string[] events = [.. loaded.Clean.Order(StringComparer.Ordinal)];

        Assert.Equal("x failed a 2025-03-03T06:00:00", events[0]);
        Assert.DoesNotContain(events, e => e.StartsWith("x failed b", StringComparison.Ordinal));
        Assert.Equal(
            ["x repaired a 2025-03-03T09:00:00"],
            events.Where(e =>
                string.CompareOrdinal(e, "x repaired a 2025-03-03T06") > 0
                && e.Contains(" a ", StringComparison.Ordinal)
            )
        );
    }

    [Fact]
    public void Trips_that_each_raise_two_alarms_are_no_sign_of_missing_repairs()
    {
        IEnumerable<string> trips = Enumerable
            .Range(1, 3)
            .Select(day =>
                $"x.a.Load,{24 * day},1\nx.a.Trip,{24 * day}.1,1\nx.a.Load,{24 * day}.2,0\nx.a.Trip,{24 * day}.9,0"
            );
        Loaded loaded = Sample.File(
            $"Tag,Time,Value\n{string.Join('\n', trips)}",
            Sample.Pumps(
                $"since: 0, systems: [x], input: {{{Narrow}, tags: {{match: '{{system}}.{{component}}.{{_}}', {Bits}}}}}"
            )
        );
        Assert.Empty(DataQuality.Of(loaded.Logs[0].ToHistory()));
    }

    [Theory]
    [InlineData("""{"system":"x","component":"a","time":"2025-03-03","val":0}""", "neither a tag nor a type")]
    [InlineData("""{"time":"2025-03-03","metrics":[{"alias":1,"value":false}]}""", "only an alias")]
    [InlineData("""{"name":"x.a","time":"2025-03-03","value":{"boolean":true}}""", "wrapped in it")]
    [InlineData("""{"name":"x.a","time":{"low":1,"high":405},"value":1}""", "wrapped in it")]
    public void Among_samples_nothing_is_a_failure_by_default(string json, string reason)
    {
        var (events, rejections) = Sample.Message(
            json,
            Sample.Pumps(
                $"input: {{fields: {{tag: name, value: value}}, tags: {{match: '{{system}}.{{component}}', {Bits}}}}}"
            )
        );
        Assert.Empty(events);
        Assert.Contains(reason, Assert.Single(rejections).Reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Ōtaki", "O\u0304taki")]
    [InlineData("Timișoara", "TIMIS\u0326OARA")]
    [InlineData("Hiệp", "Hie\u0323\u0302p")]
    [InlineData("한강", "\u1112\u1161\u11ab\u1100\u1161\u11bc")]
    [InlineData("ポンプ", "ホ\u309aンフ\u309a")]
    public void A_name_in_decomposed_form_is_the_listed_one(string listed, string written) =>
        Assert.Equal(
            [$"{listed} failed a 2025-03-03T00:00:00"],
            Sample
                .File(
                    $"system,component,time\n{written},a,2025-03-03",
                    Sample.Pumps($"since: 2025-01-01, systems: [{listed}]")
                )
                .Clean
        );
}
