using EsosStream.Formats.Fleets;

namespace EsosStream.Formats.Tests.Records;

public class RecordTimesTests
{
    private const string Failure = "x failed a 2025-02-03T06:40:00";

    [Theory]
    [InlineData("2025-02-03", "0640")]
    [InlineData("2025-02-03", "640")]
    [InlineData("2025-02-03", "064000")]
    [InlineData("2025-02-03", "06.40")]
    [InlineData("2025-02-03", "6h40")]
    [InlineData("2025-02-03", "6:40 AM")]
    [InlineData("2025-02-03", "0.277777778")]
    [InlineData("2025-02-03 00:00:00", "06:40")]
    [InlineData("20250203", "0640")]
    [InlineData("03.02.2025", "06.40.00")]
    [InlineData("1999-01-01", "1738564800")]
    public void A_date_is_joined_to_the_time_beside_it_in_files_and_messages(string date, string time)
    {
        Assert.Equal([Failure], Table("date;time", $"{date};{time}").Clean);
        Assert.Equal([Failure], Message($"\"date\":\"{date}\",\"time\":\"{time}\"").Events);
    }

    [Theory]
    [InlineData("0.25")]
    [InlineData("6.5")]
    [InlineData("1234.5")]
    [InlineData("2561")]
    public void A_number_that_is_not_clearly_a_time_of_day_is_refused(string time)
    {
        Loaded loaded = Table("date;time", $"2025-02-03;{time}");
        Assert.Empty(loaded.Events);
        Assert.Contains("column 'time'", Assert.Single(loaded.Account.Rejections), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("1500", "123000", "00:15:00", "12:30:00")]
    [InlineData("15", "1230", "00:15:00", "12:30:00")]
    [InlineData("6", "15", "06:00:00", "15:00:00")]
    public void The_longest_time_in_a_file_tells_which_zeros_were_dropped(
        string one,
        string other,
        string first,
        string second
    ) =>
        Assert.Equal(
            [$"x failed a 2025-02-03T{first}", $"x failed a 2025-02-03T{second}"],
            Table("date;time", $"2025-02-03;{one}", $"2025-02-03;{other}").Clean
        );

    [Theory]
    [InlineData("timeFormat: spreadsheet", "45691", "0.277777778")]
    [InlineData("timeFormat: unix-days", "20122", "0640")]
    [InlineData("timeFormat: ddMMyyyy", "03022025", "0640")]
    [InlineData("timeFormat: ddMMyyyy HHmm", "03022025", "0640")]
    public void The_date_beside_a_time_follows_the_format(string input, string date, string time) =>
        Assert.Equal([Failure], Message($"\"date\":\"{date}\",\"time\":\"{time}\"", input).Events);

    [Theory]
    [InlineData("/Date(1738564800000)/")]
    [InlineData(@"\/Date(1738564800000+0100)\/")]
    public void A_wrapped_date_is_utc(string time) => Assert.Equal([Failure], Message($"\"time\":\"{time}\"").Events);

    [Theory]
    [InlineData("\"until\":\"07:45\"", "2025-02-03T07:45:00")]
    [InlineData("\"until\":\"1:10 AM\"", "2025-02-04T01:10:00")]
    [InlineData("\"until\":\"00:00\"", "2025-02-04T00:00:00")]
    [InlineData("\"day\":\"05.02.2025\",\"until\":\"10:00:00\"", "2025-02-05T10:00:00")]
    [InlineData("\"day\":\"2025-02-05\"", "2025-02-05T00:00:00")]
    [InlineData("\"length\":6.5", "2025-02-03T13:10:00")]
    [InlineData("\"length\":\"51:20\"", "2025-02-05T10:00:00")]
    [InlineData("\"length\":\"2d4h\"", "2025-02-05T10:40:00")]
    [InlineData("\"length\":\"PT6H\"", "2025-02-03T12:40:00")]
    [InlineData("\"length\":\"P2DT3H20M\"", "2025-02-05T10:00:00")]
    [InlineData("\"length\":\"2 days 03:20:00\"", "2025-02-05T10:00:00")]
    [InlineData("\"length\":\"2.03:20:00\"", "2025-02-05T10:00:00")]
    [InlineData("\"length\":1,\"until\":\"2025-02-05 10:00\"", "2025-02-05T10:00:00")]
    public void An_end_can_be_given_in_several_ways(string members, string end) =>
        Assert.Equal(
            [Failure, $"x repaired a {end}"],
            Message($"\"time\":\"2025-02-03 06:40\",{members}", "fields: {untilDate: day, duration: length}").Events
        );

    // 22:30 in Berlin is 21:30 UTC, and the clocks go forward in that night.
    [Fact]
    public void An_end_that_is_a_time_alone_goes_by_the_local_day() =>
        Assert.Equal(
            ["x failed a 2025-03-29T21:30:00", "x repaired a 2025-03-30T04:00:00"],
            Sample
                .File(
                    "system,component,date,time,until\nx,a,2025-03-29,2230,0600",
                    Sample.Pumps("timeZone: Europe/Berlin")
                )
                .Clean
        );

    [Theory]
    [InlineData("P1M")]
    [InlineData("-2")]
    [InlineData("1e300")]
    [InlineData("soon")]
    public void A_length_that_is_none_is_refused(string length) =>
        Assert.StartsWith(
            $"length: '{length}' is not a length of time",
            Assert
                .Single(
                    Message($"\"time\":\"2025-02-03\",\"length\":\"{length}\"", "fields: {duration: length}").Rejections
                )
                .Reason,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_duration_counts_only_where_it_is_mapped()
    {
        Loaded loaded = Table("time;duration", "2025-02-03 06:40;6");
        Assert.Equal([Failure], loaded.Clean);
        Assert.Contains("--field 'duration=duration'", loaded.Notes, StringComparison.Ordinal);
    }

    [Fact]
    public void A_length_in_a_log_of_elapsed_times_counts_in_its_unit() =>
        Assert.Equal(
            ["x failed a 10", "x repaired a 12.5", "x failed b 20", "x repaired b 20.25"],
            Sample
                .File(
                    "system,component,time,d\nx,a,10,2.5\nx,b,20,6h",
                    Sample.Pumps("timeUnit: day, input: {fields: {duration: d}}")
                )
                .Clean
        );

    [Theory]
    [InlineData("0001-01-01T00:00:00Z")]
    [InlineData("1753-01-01 00:00:00.000")]
    [InlineData("1900-01-01")]
    [InlineData("12/30/1899")]
    [InlineData("1970-01-01T00:00:00Z")]
    [InlineData("1970-01-01 01:00:00")]
    [InlineData("1969-12-31T19:00:00-05:00")]
    [InlineData("0")]
    [InlineData("-1")]
    [InlineData("00000000")]
    [InlineData("0000-00-00 00:00:00")]
    [InlineData("00.00.0000")]
    [InlineData("2099-12-31")]
    [InlineData("4712-12-31")]
    [InlineData("9999-12-31 23:59:59")]
    [InlineData("253402300799")]
    [InlineData("/Date(-62135596800000)/")]
    public void A_placeholder_leaves_the_outage_open(string until)
    {
        Loaded loaded = Table("time;until", $"2025-02-03 06:40;{until}");
        Assert.Equal([Failure], loaded.Clean);
        Assert.Contains("taken to mean that there is none", loaded.Notes, StringComparison.Ordinal);

        (string[] events, List<Formats.Messages.Rejection> rejections) = Message(
            $"\"time\":\"2025-02-03 06:40\",\"until\":\"{until}\""
        );
        Assert.Equal([Failure], events);
        Assert.Empty(rejections);
    }

    [Theory]
    [InlineData("2015-02-04", "before it begins")]
    [InlineData("2025-02-30", "is not a day of the calendar")]
    public void A_slip_in_an_end_is_no_placeholder(string until, string cause) =>
        Assert.Contains(
            cause,
            Assert.Single(Table("time;until", $"2025-02-03;{until}").Account.Rejections),
            StringComparison.Ordinal
        );

    [Fact]
    public void Midnight_beside_an_empty_date_is_no_end() =>
        Assert.Equal(
            [Failure],
            Message(
                "\"time\":\"2025-02-03 06:40\",\"day\":\"\",\"until\":\"00:00:00\"",
                "fields: {untilDate: day}"
            ).Events
        );

    [Theory]
    [InlineData("\"type\":\"failed\"", "x repaired a 2025-02-03T10:40:00")]
    [InlineData("\"until\":\"07:00\"", "x repaired a 2025-02-03T07:00:00")]
    [InlineData("\"type\":\"replaced\"", "x replaced a 2025-02-03T06:40:00")]
    [InlineData("\"mapped\":true", Failure)]
    public void A_length_is_assumed_only_for_an_outage_without_an_end(string members, string last) =>
        Assert.Equal(last, Message($"\"time\":\"2025-02-03 06:40\",{members}", "assumedDuration: 4h").Events[^1]);

    private static Loaded Table(string header, params string[] rows) =>
        Sample.File(
            string.Join('\n', rows.Select(row => $"x;a;{row}").Prepend($"system;component;{header}")),
            Sample.Pumps()
        );

    private static (string[] Events, List<Formats.Messages.Rejection> Rejections) Message(
        string members,
        string input = ""
    )
    {
        FleetCatalog catalog = Sample.Pumps($"input: {{{input}}}");
        return Sample.Message($"{{\"system\":\"x\",\"component\":\"a\",{members}}}", catalog);
    }
}
