using EsosStream.Formats.Accounts;
using EsosStream.Formats.Files;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;
using static EsosStream.Formats.Tests.Sample;

namespace EsosStream.Formats.Tests.Records;

public class AgesTests
{
    // 150 years of 365.25 days are 54,787.5 days, 1,314,900 hours, 78,894,000 minutes or 4,733,640,000 seconds.
    [Theory]
    [InlineData("day", "54787.5", "54788")]
    [InlineData("hour", "1314900", "1314901")]
    [InlineData("minute", "78894000", "78894001")]
    [InlineData("second", "4733640000", "4733640001")]
    public void The_limit_is_150_years_in_the_fleets_unit(string unit, string oldest, string tooOld)
    {
        Assert.Null(Refusal(unit, oldest));
        Assert.Equal(
            $"age: '{tooOld}' is not a possible age: so many {unit}s are over 150 years; "
                + "it may be in a smaller unit, or be a date, "
                + "but an age is how old the components are, in the fleet's timeUnit",
            Refusal(unit, tooOld)
        );
    }

    [Theory]
    [InlineData("hour", "1700000000")]
    [InlineData("day", "1700000000")]
    [InlineData("second", "1700000000000")]
    [InlineData("minute", "1700000000000000000")]
    public void A_Unix_time_is_named_as_the_cause(string unit, string age) =>
        Assert.StartsWith(
            $"age: '{age}' is not a possible age: so many {unit}s are over 150 years; it looks like a Unix time",
            Refusal(unit, age),
            StringComparison.Ordinal
        );

    // 2026 begins at Unix time 20,454 days x 86,400 = 1,767,225,600, and a tenth of that is 176,722,560.
    [Theory]
    [InlineData("1590503000", false)]
    [InlineData("1590503100", true)]
    [InlineData("1700000000", true)]
    [InlineData("1767225600", true)]
    [InlineData("1943948100", true)]
    [InlineData("1943948200", false)]
    public void In_seconds_an_age_within_a_tenth_of_the_events_Unix_time_is_refused(string age, bool refused)
    {
        string reason =
            $"age: '{age}' is not a likely age: it is about the event's own Unix time, "
            + "but an age is how old the components are, in the fleet's timeUnit";

        Assert.Equal(refused ? reason : null, Refusal("second", age));
    }

    // 1,826 days x 86,400: five years, and also the Unix time of that day.
    [Fact]
    public void A_small_age_is_not_taken_for_the_Unix_time_of_an_early_event() =>
        Assert.Null(Refusal("second", "157766400", time: "1975-01-01"));

    [Theory]
    [InlineData("""{"system":"x","type":"started","time":"2026-01-01","age":1700000000,"retracted":true}""")]
    [InlineData("""{"system":"x","type":"failed","component":"a","time":"2026-01-01","age":1700000000}""")]
    public void An_age_that_has_no_effect_costs_no_event(string json)
    {
        (string[] events, List<Rejection> rejections) = Message(json);

        Assert.Empty(rejections);
        Assert.Single(events);
    }

    [Fact]
    public void A_file_loses_only_the_row_and_names_its_own_column()
    {
        Loaded loaded = File(
            "system,type,time,runtime\nx,started,2026-01-01,1700000000\ny,started,2026-01-01,8760",
            Pumps("input: {fields: {age: runtime}}")
        );

        Assert.Equal(["y started 2026-01-01T00:00:00 age 8760"], loaded.Events);
        Assert.Contains(
            "line 2, column 'runtime': '1700000000' is not a possible age",
            Assert.Single(loaded.Account.Rejections),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_log_of_elapsed_times_has_no_limit() =>
        Assert.Equal(
            ["x started 0 age 1700000000"],
            File("system,type,time,age\nx,started,0,1700000000", Pumps()).Clean
        );

    [Fact]
    public void An_import_that_knows_no_unit_refuses_only_what_fits_none()
    {
        string path = Path.GetTempFileName();
        try
        {
            // A year in seconds, and a Unix time.
            System.IO.File.WriteAllLines(
                path,
                [
                    "system,type,component,time,age",
                    "x,started,,2026-01-01,31536000",
                    "y,started,,2026-01-01,1700000000",
                    "x,failed,a,2026-01-02,",
                ]
            );
            List<FleetEvent> events = [];

            Account account = EventFiles.Stream([path], catalog: null, new(), Now, (_, e) => events.Add(e));

            Assert.Equal(["x", "x"], events.Select(e => e.System));
            Assert.Contains("line 3, column 'age'", Assert.Single(account.Rejections), StringComparison.Ordinal);
        }
        finally
        {
            System.IO.File.Delete(path);
        }
    }

    private static string? Refusal(string unit, string age, string time = "2026-01-01")
    {
        string json = $$"""{"system":"x","type":"started","time":"{{time}}","age":{{age}}}""";
        (string[] events, List<Rejection> rejections) = Message(json, Pumps($"timeUnit: {unit}"));
        Assert.Equal(1, events.Length + rejections.Count);
        return rejections.SingleOrDefault()?.Reason;
    }
}
