using EsosStream.Formats.Files;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Periods;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Times;

/// <summary>Reads the period that a report is asked for.</summary>
public static class ReportPeriods
{
    /// <summary>A time without an offset is in the zone of the fleets, or in UTC if they have several.</summary>
    /// <param name="prefix">What goes before <c>from</c> and <c>to</c> in a message.</param>
    public static ReportPeriod Read(IReadOnlyList<Fleet> fleets, string? from, string? to, string prefix)
    {
        if (fleets.DistinctBy(fleet => fleet.Elapsed ? fleet.TimeUnit : 0).Count() > 1)
        {
            throw new InputException("These fleets do not share a calendar, so no period fits them all. Choose one.");
        }

        Fleet clock = fleets.All(fleet => fleet.TimeZone == fleets[0].TimeZone)
            ? fleets[0]
            : fleets[0] with
            {
                TimeZone = "UTC",
            };
        Instant Time(string? text, string name) =>
            string.IsNullOrWhiteSpace(text)
                ? throw new InputException(
                    $"{prefix}{name} is missing. March, for example, is from 2026-03-01 to 2026-04-01."
                )
                : EventFiles.ReadTime(clock, text, prefix + name);

        var present = new Period(Time(from, "from"), Time(to, "to"));
        if (present.To <= present.From)
        {
            throw new InputException(
                $"{prefix}to must lie after {prefix}from. It is the first moment that is left out."
            );
        }

        Instant before = MonthsBefore(clock, present)
            ?? MonthsBefore(clock with { TimeZone = "UTC" }, present)
            ?? present.From - (present.To - present.From);
        return new(present, new(before, present.From), clock.TimeZone, clock.Elapsed);
    }

    /// <summary>As the fleet's wall clock shows it, without the time of day at midnight.</summary>
    public static string Local(Instant time, string zone)
    {
        DateTime local = new LocalClock(zone, ClockChange.Earlier).ToLocal(time.ToUtc());
        return local.TimeOfDay == TimeSpan.Zero ? $"{local:yyyy-MM-dd}" : $"{local:yyyy-MM-dd HH:mm}";
    }

    /// <summary>Null unless the period is whole calendar months. March is held against February, however short.</summary>
    private static Instant? MonthsBefore(Fleet fleet, Period period)
    {
        if (fleet.Elapsed)
        {
            return null;
        }

        var clock = new LocalClock(fleet.TimeZone, ClockChange.Earlier);
        (DateTime from, DateTime to) = (clock.ToLocal(period.From.ToUtc()), clock.ToLocal(period.To.ToUtc()));
        if ((from, to) is not ({ Day: 1, TimeOfDay.Ticks: 0 }, { Day: 1, TimeOfDay.Ticks: 0 }))
        {
            return null;
        }

        DateTime start = from.AddMonths((12 * (from.Year - to.Year)) + from.Month - to.Month);
        return new TimeReader(fleet.TimeZone).ReadAlone($"{start:yyyy-MM-dd}", out Instant time) is null ? time : null;
    }
}
