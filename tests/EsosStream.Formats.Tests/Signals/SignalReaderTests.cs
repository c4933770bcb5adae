using System.Buffers;
using System.Text;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Tests.Signals;

public class SignalReaderTests
{
    private const string Tags =
        "input: {fields: {tag: id, value: v, quality: q}, tags: ["
        + "{match: 'W.{system}.{component}.Vib', reading: vibration}, {match: 'W.{system}.Flow', reading: flow, compute: 'value / 10'},"
        + "{match: 'W.{system}.{component}.SealLeak', values: {1: warning}},"
        + "{match: 'W.{system}.{component}.State', code: hot, values: {0: repaired, 1: failed, 2: warning}}]}";

    [Theory]
    [InlineData(
        "",
        "'system':'s','component':'b','type':'reading','readings':{'v':4.1,'t':'63','on':true,'gap':null}",
        "s/b v=4.1, s/b t=63, s/b on=1"
    )]
    [InlineData("", "'system':'s','readings':{'v':1e300}", "s v=3.4028235E+38")]
    [InlineData("", "'system':'s','component':'a','type':'warning','code':'seal-leak'", "s/a seal-leak!")]
    [InlineData("", "'system':'s','type':'warning','code':17.0", "s 17!")]
    [InlineData("", "'system':'s','type':'warning'", "s warning!")]
    [InlineData("", "'system':'s','component':'a','type':'failed','code':'x','readings':{'v':'high'}", "s/a Failed")]
    [InlineData("input: {types: {error1: warning}}", "'system':'s','type':'ERROR1'", "s error1!")]
    [InlineData("input: {types: {ALM: warning}, fields: {code: no}}", "'system':'s','type':'ALM','no':4", "s 4!")]
    [InlineData("input: {fields: {readings: [volt, amp]}}", "'system':'s','volt':170,'amp':''", "s volt=170")]
    [InlineData("input: {fields: {readings: [volt]}}", "'system':'s','component':'a','volt':null", "")]
    [InlineData("input: {fields: {readings: {volt: m.u}}}", "'system':'s','m':{'u':2,'i':3}", "s volt=2")]
    [InlineData("input: {fields: {readings: m}}", "'system':'s','m':{'u':2,'i':3}", "s u=2, s i=3")]
    [InlineData(
        "input: {fields: {readings: [volt]}}",
        "'system':'s','component':'a','type':'failed','volt':9",
        "s/a Failed, s/a volt=9"
    )]
    [InlineData(Tags, "'id':'W.s.c.Vib','v':2.5", "s/c vibration=2.5")]
    [InlineData(Tags, "'id':'W.s.c.Vib','v':2.5,'q':'Bad'", "")]
    [InlineData(Tags, "'id':'W.s.Flow','v':25", "s flow=2.5")]
    [InlineData(Tags, "'id':'W.s.c.SealLeak','v':true", "s/c SealLeak!")]
    [InlineData(Tags, "'id':'W.s.c.SealLeak','v':0", "")]
    [InlineData(Tags, "'id':'W.s.c.State','v':2", "s/c hot!")]
    [InlineData(Tags, "'system':'s','readings':{'v':1}", "s v=1")]
    public void A_record_gives_its_signals_and_they_read_back_as_written(string keys, string members, string expected)
    {
        FleetCatalog catalog = Sample.Pumps(keys);
        (List<FleetEvent> events, List<Rejection> rejections) = Read($"{{'time':'2026-01-01',{members}}}", catalog);

        Assert.Empty(rejections);
        Assert.Equal(expected, Show(events));
        foreach (FleetEvent e in events)
        {
            var line = new ArrayBufferWriter<byte>();
            EventWriter.WriteLine(line, e, mapped: true);
            Assert.Equal([e], Read(Encoding.UTF8.GetString(line.WrittenSpan), catalog).Events);
        }
    }

    [Theory]
    [InlineData("'type':'reading'", "", "a reading needs values by name")]
    [InlineData("'readings':{'v':'high','t':1}", "s t=1", "v: 'high' is not a number")]
    [InlineData("'readings':{'v':[1,2]}", "", "v: it is a JSON object or array")]
    [InlineData("'readings':{'':1}", "", "the name")]
    [InlineData("'component':'z','readings':{'v':1}", "", "unknown component 'z'")]
    [InlineData("'type':'warning','code':'a\\u0007'", "", "code: the name")]
    public void A_bad_signal_is_rejected_with_its_cause(string members, string taken, string reason)
    {
        (List<FleetEvent> events, List<Rejection> rejections) = Read(
            $"{{'time':'2026-01-01','system':'s',{members}}}",
            Sample.Pumps()
        );

        Assert.Equal(taken, Show(events));
        Assert.Contains(reason, Assert.Single(rejections).Reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "system,time,readings.Flow\ns,2026-01-01 00:00,1234.5\ns,2026-01-02 00:00,1.234")]
    [InlineData(
        "input: {fields: {readings: [Flow]}}",
        "system,time,flow\ns,2026-01-02 00:00,1.234\ns,2026-01-01 00:00,\"1,234.5\"\ns,2026-01-03 00:00,NA"
    )]
    [InlineData(
        "input: {fields: {readings: [Flow]}}",
        "system;time;flow\ns;2026-01-01 00:00;1.234,5\ns;2026-01-02 00:00;1,234"
    )]
    [InlineData(
        "input: {tags: {match: '{system}.F', reading: Flow}}",
        "time,s.F\n2026-01-01 00:00,1234.5\n2026-01-02 00:00,1.234"
    )]
    public void A_tables_columns_are_readings_which_move_the_clock_and_start_no_system(string keys, string text)
    {
        Loaded loaded = Sample.File(text, Sample.Pumps(keys));
        FleetHistory history = Assert.Single(loaded.Logs).ToHistory();

        Assert.Empty(loaded.Account.Warnings);
        (var channel, var points) = Assert.Single(history.Signals["s"].Channels);
        Assert.Equal("Flow", channel.Signal.Name);
        Assert.Equal([1234.5f, 1.234f], points.Select(point => point.Value));
        Assert.Equal(new DateTime(2026, 1, 2), history.AsOf.ToUtc());
        Assert.Empty(history.Systems);
    }

    [Fact]
    public void An_entry_of_tags_is_for_values_or_for_a_reading() =>
        Assert.Contains(
            "'values' or 'reading'",
            Assert
                .Throws<InputException>(() =>
                    Sample.Pumps("input: {tags: {match: x, reading: v, values: {1: warning}}}")
                )
                .Message,
            StringComparison.Ordinal
        );

    private static (List<FleetEvent> Events, List<Rejection> Rejections) Read(string json, FleetCatalog catalog)
    {
        (List<FleetEvent> events, List<Rejection> rejections) = ([], []);
        new MessageReader(catalog).Read(
            Encoding.UTF8.GetBytes(json.Replace('\'', '"')),
            new(Sample.Now),
            events,
            rejections
        );
        return (events, rejections);
    }

    private static string Show(List<FleetEvent> events) =>
        string.Join(
            ", ",
            events.Select(e =>
                $"{e.System}/{e.Event.Subject.NameIn(e.Fleet)}".TrimEnd('/')
                + e.Event.Type switch
                {
                    EventType.Reading => $" {e.Source!.Name}={e.Value}",
                    EventType.Warning => $" {e.Source!.Name}!",
                    var type => $" {type}",
                }
            )
        );
}
