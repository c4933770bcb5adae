using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Monitoring.Tests.Alerts;

public class LifeCycleTests
{
    private static readonly DateTime Now = new(2026, 3, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly AlertSettings Settings = new() { Warning = 0.05, Critical = 0.2 };

    [Fact]
    public void A_risk_that_wavers_around_a_threshold_does_not_flap()
    {
        // A severity holds down to 0.8 of its threshold: 0.04 and 0.16.
        double[] risks = [0.049, 0.05, 0.045, 0.051, 0.041, 0.2, 0.17, 0.21, 0.159, 0.19, 0.039, 0.045];
        Severity? firing = null;

        string seen = string.Concat(
            risks.Select(risk => (firing = SystemRules.SeverityOf(Settings, risk, firing))?.ToString()[..1] ?? "-")
        );

        Assert.Equal("-WWWWCCCWW--", seen);
    }

    [Fact]
    public void Risks_in_one_band_give_the_same_severity_whatever_is_firing()
    {
        double?[] risks = [null, .. Enumerable.Range(0, 300).Select(i => i / 1000.0)];

        Assert.All(risks.GroupBy(risk => SystemRules.Band(Settings, risk)), band =>
            Assert.All(new Severity?[] { null, Severity.Warning, Severity.Critical }, firing =>
                Assert.Single(band.Select(risk => SystemRules.SeverityOf(Settings, risk, firing)).Distinct())
            )
        );
    }

    [Fact]
    public void An_alert_is_pending_until_its_condition_has_held_for_the_wait()
    {
        AlertState pending = Step(AlertState.Inactive, Severity.Warning, 100);
        AlertState still = Step(pending, Severity.Critical, 109);
        AlertState firing = Step(still, Severity.Critical, 110, Now.AddHours(1));
        AlertState eased = Step(firing, Severity.Warning, 111, Now.AddHours(2));

        Assert.Equal(new PendingAlert(Severity.Critical, new(100), default), still);
        Assert.Equal(new FiringAlert(Severity.Critical, new(100), default, Now.AddHours(1)), firing);
        Assert.Equal(new FiringAlert(Severity.Warning, new(100), default, Now.AddHours(1)), eased);
    }

    [Fact]
    public void A_break_in_the_condition_starts_the_wait_again()
    {
        AlertState broken = Step(Step(AlertState.Inactive, Severity.Warning, 100), wanted: null, 105);

        Assert.Equal(new PendingAlert(Severity.Warning, new(112), default), Step(broken, Severity.Warning, 112));
    }

    // With a wait of ten ticks, on an event clock that is far behind the wall clock.
    private static AlertState Step(AlertState before, Severity? wanted, double tick, DateTime? now = null) =>
        before.Next(wanted, outSet: default, wait: new(10), new(now ?? Now, AsOf: new(tick)));
}
