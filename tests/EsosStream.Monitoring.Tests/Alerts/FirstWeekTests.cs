using EsosStream.Monitoring.Fleets;
using EsosStream.Testing.Answers;

namespace EsosStream.Monitoring.Tests.Alerts;

public sealed class FirstWeekTests
{
    [Fact]
    public void Healthy_systems_of_new_plants_stay_quiet_and_every_lost_redundancy_is_told()
    {
        FirstWeek[] Weeks(AlertEvidence evidence) =>
            [.. Enumerable.Range(0, 20).Select(seed => FirstWeek.Of(seed, evidence))];
        static double Share(FirstWeek[] weeks) =>
            (double)weeks.Sum(week => week.InAlert) / weeks.Sum(week => week.Systems);

        FirstWeek[] weeks = Weeks(AlertEvidence.Bounds);

        Assert.InRange(Share(weeks), 0, 0.01);
        Assert.InRange(Share(Weeks(AlertEvidence.None)), 0.05, 1);
        Assert.InRange(weeks.Sum(week => week.Lost), 50, int.MaxValue);
        Assert.All(weeks, week => Assert.Equal(week.Lost, week.Announced));
    }
}
