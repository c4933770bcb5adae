using System.Globalization;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Tests.Times;

public class TimeReaderTests
{
    // Berlin is one hour ahead of UTC in March, so each of these is 13:15 UTC.
    [Theory]
    [InlineData("2026-03-01T13:15:00Z")]
    [InlineData("2026-03-01t13:15z")]
    [InlineData("2026-03-01 14:15")]
    [InlineData("2026-03-01 14:15:00,000")]
    [InlineData("2026-03-01T08:15:00-05:00")]
    [InlineData("2026-03-01 18:45:00 +0530")]
    [InlineData("2026-03-01 15:15:00+02")]
    [InlineData("2026-03-01 13:15:00 UTC")]
    [InlineData("2026-03-01 13:15:00 +0000 UTC")]
    [InlineData("2026-03-01 14:15:00 CET")]
    [InlineData("2026-03-01 08:15 EST")]
    [InlineData("2026-03-01T22:15:00+09:00[Asia/Tokyo]")]
    [InlineData("2026-03-01 22:15:00 Asia/Tokyo")]
    [InlineData("20260301T131500Z")]
    [InlineData("2026/3/1 14:15")]
    [InlineData("01.03.2026 14:15 Uhr")]
    [InlineData("1.3.26 14:15")]
    [InlineData("1 March 2026, 2:15 pm")]
    [InlineData("March 1st, 2026 at 2:15\u202fPM")]
    [InlineData("01-MAR-26 02.15.00.000000 PM")]
    [InlineData("1. März 2026 14:15")]
    [InlineData("Sun, 01 Mar 2026 13:15:00 GMT")]
    [InlineData("Sun Mar  1 13:15:00 UTC 2026")]
    [InlineData("Sun Mar 01 2026 14:15:00 GMT+0100 (Central European Standard Time)")]
    [InlineData("1772370900")]
    [InlineData("1772370900.0")]
    [InlineData("1772370900000")]
    [InlineData("1772370900000000")]
    [InlineData("1772370900000000999")]
    [InlineData("1.7723709e9")]
    [InlineData("3/1/2026 14:15", "M/d/yyyy H:mm")]
    [InlineData("3/1/2026 2:15:00 PM", "M/d/yyyy H:mm")]
    [InlineData("2026-03-01T13:15:00Z", "M/d/yyyy H:mm")]
    [InlineData("01/03/2026 14:15", "day-first")]
    [InlineData("01/03/2026 14:15", "%d/%m/%Y %H:%M")]
    [InlineData("26/03/01 14:15", "YY/MM/DD HH:mm")]
    [InlineData("01032026 1315Z", "ddMMyyyy HHmm'Z'")]
    [InlineData("202603011415", "yyyyMMddHHmm")]
    [InlineData("46082.59375", "spreadsheet")]
    public void Usual_spellings_are_read(string text, string? format = null) =>
        Assert.Equal("2026-03-01 13:15:00", Read(text, new("Europe/Berlin", format)));

    [Theory]
    [InlineData("2026-03-01T00:00:00.1234569Z", "2026-03-01 00:00:00.123456")]
    [InlineData("1772323200123456999", "2026-03-01 00:00:00.123456")]
    [InlineData("1772323200.1229999", "2026-03-01 00:00:00.123")]
    [InlineData("1 Mar 2026 12:05 AM", "2026-03-01 00:05:00")]
    [InlineData("1 Mar 2026 12 pm", "2026-03-01 12:00:00")]
    [InlineData("2026-02-28T24:00:00", "2026-03-01 00:00:00")]
    [InlineData("2016-12-31T23:59:60Z", "2017-01-01 00:00:00")]
    [InlineData("13/02/2026", "2026-02-13 00:00:00")]
    [InlineData("02/13/2026", "2026-02-13 00:00:00")]
    [InlineData("2/2/2026", "2026-02-02 00:00:00")]
    public void Edges_are_read(string text, string expected) => Assert.Equal(expected, Read(text, new()));

    [Theory]
    [InlineData("01/02/2026", "day-first or month-first")]
    [InlineData("26/02/01", "year could come first or last")]
    [InlineData("2026-02-30", "not a day of the calendar")]
    [InlineData("2026-03-01 25:00", "not a time")]
    [InlineData("2026-03-01 13:00 PM", "not a time")]
    [InlineData("14:15", "not a time")]
    [InlineData("2026-03-01 14:15 IST", "does not tell its offset")]
    [InlineData("2026-03-01T14:15+25:00", "offset that no place uses")]
    [InlineData("0001-01-01T00:00:00", "placeholder")]
    [InlineData("1899-12-30", "placeholder")]
    [InlineData("1970-01-01T00:00:00Z", "unset clock")]
    [InlineData("9999-12-31", "future")]
    [InlineData("1e300", "future")]
    [InlineData("46082", "not a calendar time")]
    [InlineData("202603011415", "without separators")]
    [InlineData("1.77237E+12", "spreadsheet has rounded")]
    [InlineData("2026-10-25 02:30", "happens twice")]
    [InlineData("2026-03-29 02:30", "does not exist")]
    [InlineData("13/02/2026", "looks day-first", "M/d/yyyy")]
    [InlineData("02.01.2026", "looks day-first", "M/d/yyyy")]
    public void What_is_in_doubt_is_refused(string text, string reason, string? format = null) =>
        Assert.Contains(reason, Read(text, new("Europe/Berlin", format)), StringComparison.Ordinal);

    [Theory]
    [InlineData("2026-10-25 02:30", ClockChange.Earlier, "2026-10-25 00:30:00")]
    [InlineData("2026-10-25 02:30", ClockChange.Later, "2026-10-25 01:30:00")]
    [InlineData("2026-10-25 02:30 CEST", ClockChange.Reject, "2026-10-25 00:30:00")]
    [InlineData("2026-03-29 02:30", ClockChange.Earlier, "2026-03-29 00:30:00")]
    [InlineData("2026-03-29 02:30", ClockChange.Later, "2026-03-29 01:30:00")]
    public void A_clock_change_is_settled_by_the_setting_or_the_text(
        string text,
        ClockChange change,
        string expected
    ) => Assert.Equal(expected, Read(text, new("Europe/Berlin", null, change)));

    // São Paulo went from 00:00 to 01:00 that day, which was 03:00 UTC.
    [Fact]
    public void A_day_without_a_midnight_starts_at_its_first_instant() =>
        Assert.Equal("2017-10-15 03:00:00", Read("2017-10-15", new("America/Sao_Paulo")));

    [Fact]
    public void The_fast_path_agrees_with_the_framework()
    {
        var random = new Random(1);
        for (int i = 0; i < 2000; i++)
        {
            DateTimeOffset time = DateTimeOffset
                .UnixEpoch.AddTicks(random.NextInt64(1, 40_000 * TimeSpan.TicksPerDay))
                .ToOffset(TimeSpan.FromMinutes(15 * random.Next(-48, 57)));

            Assert.True(IsoTime.TryParse(time.ToString("O"), out long micros, out _));
            Assert.Equal(Instant.From(time).Ticks, micros);
        }
    }

    private static string Read(string text, TimeReader reader) =>
        reader.Read(new(CellKind.Text, text), Conventions.OfMessages, out ParsedTime time)
        ?? time.Instant.ToUtc().ToString("yyyy-MM-dd HH:mm:ss.FFFFFF", CultureInfo.InvariantCulture);
}
