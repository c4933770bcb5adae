using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Tests.Files;

/// <summary>Input that would give a wrong result if it were read as it stands.</summary>
public class DoubtfulInputTests
{
    private const string Place = "\"system\":\"x\",\"component\":\"a\",\"time\":\"2025-02-03\"";

    [Theory]
    [InlineData("\"event\":\"repaired\"", "event")]
    [InlineData("\"what\":\"Replaced\"", "what")]
    [InlineData("\"fields\":{\"alarmState\":\"CLEARED\"}", "fields.alarmState")]
    public void A_record_whose_type_has_another_name_is_no_failure(string member, string name)
    {
        string json = $"{{{Place},{member}}}";
        (string[] events, List<Rejection> rejections) = Sample.Message(json);
        Assert.Empty(events);
        Assert.Contains($"--field 'type={name}'", Assert.Single(rejections).Reason, StringComparison.Ordinal);
        AssertRefused($"{{{Place}}}\n{json}", $"line 2: the record has no type, but '{name}'");
        Assert.Single(Sample.Message(json, Sample.Pumps("input: {type: failed}")).Events);
    }

    [Theory]
    [InlineData("\"event\":\"trip\"")]
    [InlineData("\"status\":\"open\"")]
    [InlineData("\"note\":\"ok\"")]
    [InlineData("\"note\":\"\\ud800\"")]
    [InlineData("\"type\":\"failed\",\"resolution\":\"replaced\"")]
    public void Other_fields_leave_a_failure_a_failure(string member) =>
        Assert.Equal(["x failed a 2025-02-03T00:00:00"], Sample.Message($"{{{Place},{member}}}").Events);

    [Theory]
    [InlineData("system,component,time,status\nx,a,100,1\nx,b,250,0", "'status' holds event types")]
    [InlineData("system,component,time,State\nx,a,100,FAULT\nx,a,250,OK", "'State' holds event types")]
    [InlineData(
        "when,a,b,c\n2025-02-03 06:00,1,0,0\n2025-02-03 07:00,1,0,1\n2025-02-03 08:00,0,1,1",
        "samples of a state"
    )]
    [InlineData(
        "DATETIME,S_a,S_b\n2025-02-03 06:00,1,0\n2025-02-03 07:00,1,0\n2025-02-03 08:00,0,1",
        "S_a, S_b hold only 0 and 1"
    )]
    [InlineData("system,component,time\nx,a,20122\nx,b,20161", "--time-format unix-days")]
    public void A_table_that_means_something_else_is_refused(string table, string cause) => AssertRefused(table, cause);

    [Theory]
    [InlineData("system,component,Date,UTC Time\nx,a,2025-02-03,06:40:00.000", "--field 'time=UTC Time'")]
    [InlineData("system,component,time,Back in service\nx,a,2025-02-03,2025-02-05", "--field 'until=Back in service'")]
    [InlineData("system,component,time,Reason\nx,a,2025-02-03,Seal", "--field 'type=Reason'")]
    [InlineData($"{{{Place},\"endsAt\":\"2025-02-05T10:00:00Z\"}}", "--field 'until=endsAt'")]
    [InlineData("system,component,time\nx,a,100\nx,b,250", "since and timeZone play no part")]
    [InlineData("system,component,time\nx,a,2025-02-03\nx,b,2015-06-07", "line 3: 2015-06-07 lies before")]
    public void What_is_passed_over_is_named(string content, string note) =>
        Assert.Contains(note, Sample.File(content, Sample.Pumps("since: 2025-01-01")).Notes, StringComparison.Ordinal);

    [Fact]
    public void A_log_that_is_read_whole_gets_no_such_note() =>
        Assert.Single(
            Sample
                .File(
                    "system,component,type,time,until,Reason,Sent to\nx,a,failed,2025-02-03 "
                        + "06:40,,Seal,Workshop\nx,,started,2015-01-01,,,",
                    Sample.Pumps("since: 2025-01-01")
                )
                .Account.Notes
        );

    [Fact]
    public void An_early_event_that_is_retracted_gets_no_note() =>
        Assert.DoesNotContain(
            "lies before",
            Sample
                .File(
                    "system,component,time,retracted\nx,a,2015-06-07,\nx,a,2015-06-07,true",
                    Sample.Pumps("since: 2025-01-01")
                )
                .Notes,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_lone_quote_repeats_the_cell_above()
    {
        Loaded loaded = Sample.File(
            "system,component,time,note\nx,a,1,\"\n\",b,2,\"\n\",c,3,ok\ny,a,4,\"\ny,b,5,\"\ny,c,6,\"two\nlines\"",
            Sample.Pumps()
        );
        Assert.Equal(
            ["x failed a 1", "x failed b 2", "x failed c 3", "y failed a 4", "y failed b 5", "y failed c 6"],
            loaded.Clean
        );
        Assert.Contains("ditto mark", loaded.Notes, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("fleets:\n\t- name: p\n    components: [a]", "line 2: the line is indented with a tab")]
    [InlineData(
        "fleets:\n  - name: p\n    components:\u00a0[a]\n    failsAt: 1",
        "line 3: the line has a no-break space"
    )]
    public void An_invisible_fault_in_a_fleet_file_is_named(string text, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => FleetFile.Parse(text, "f")).Message,
            StringComparison.Ordinal
        );

    private static void AssertRefused(string content, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => Sample.File(content, Sample.Pumps("since: 2025-01-01"))).Message,
            StringComparison.Ordinal
        );
}
