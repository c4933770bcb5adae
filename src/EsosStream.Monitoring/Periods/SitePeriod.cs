using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Periods;

/// <summary>A site's row, from its members' spells. Its time counts only while every one of them is watched.</summary>
internal static class SitePeriod
{
    public static PeriodRow Of(Site site, ReportPeriod period, IReadOnlyDictionary<SiteMember, SystemPeriod> known)
    {
        SystemPeriod[] members = [.. site.Members.Select(known.GetValueOrDefault).OfType<SystemPeriod>()];
        bool knowsAll = members.Length == site.Members.Count;
        Duration unit = period.Elapsed ? new(1) : Duration.From(TimeSpan.FromSeconds((int)site.TimeUnit));
        PeriodFigures FiguresOf(Period one, Func<SystemPeriod, PeriodTotals> totals)
        {
            PeriodTotals times = knowsAll ? TimesOf(site, members, one) : default;
            PeriodTotals sum = members.Aggregate(default(PeriodTotals), (all, member) => all + totals(member));
            PeriodFigures figures = (
                times with
                {
                    Failures = sum.Failures,
                    Repairs = sum.Repairs,
                    InRepair = sum.InRepair,
                }
            ).In(unit);

            // Some of the failures would be from time that is not counted.
            bool isWhole = knowsAll && members.All(member => member.Spells[0].From <= one.From);
            return isWhole ? figures : figures with { MeanTimeBetweenFailures = null };
        }

        return new(
            FiguresOf(period.Present, member => member.Present),
            FiguresOf(period.Previous, member => member.Previous),
            site.TimeUnit
        )
        {
            Site = site.Name,
        };
    }

    private static PeriodTotals TimesOf(Site site, SystemPeriod[] members, Period period)
    {
        Instant start = members.Max(member => member.Spells[0].From);
        Instant end = members.Min(member => member.AsOf);
        var conditions = new Condition[members.Length];
        PeriodTotals totals = default;
        Spell? last = null;
        foreach (
            IGrouping<Instant, (int Place, Spell Spell)> instant in members
                .SelectMany((member, place) => member.Spells.Select(spell => (place, spell)))
                .OrderBy(one => one.spell.From)
                .GroupBy(one => Instant.Max(one.spell.From, start))
                .TakeWhile(instant => instant.Key <= end)
        )
        {
            foreach ((int place, Spell spell) in instant)
            {
                conditions[place] = spell.Condition;
            }

            Condition now =
                site.IsDown(place => conditions[place] is Condition.Down or Condition.Stopped) ? Condition.Down
                : conditions.All(condition => condition == Condition.Healthy) ? Condition.Healthy
                : Condition.Degraded;
            if (last is { } before)
            {
                totals.Spend(before.Condition, period.Overlap(before.From, instant.Key));
                totals.Outages += now == Condition.Down && before.Condition != now && period.Holds(instant.Key) ? 1 : 0;
            }

            last = new(instant.Key, now);
        }

        if (last is { } open)
        {
            totals.Spend(open.Condition, period.Overlap(open.From, end));
        }

        return totals;
    }
}
