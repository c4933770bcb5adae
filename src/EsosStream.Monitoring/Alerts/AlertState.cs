using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Alerts;

/// <summary>Where an alert is in its life: inactive, pending or firing.</summary>
public abstract record AlertState
{
    public static AlertState Inactive { get; } = new InactiveAlert();

    /// <summary>The severity that has been announced, if any.</summary>
    public Severity? FiringSeverity => (this as FiringAlert)?.Severity;

    public Handling? FiringHandling => (this as FiringAlert)?.Handling;

    /// <param name="wanted">Null when the condition does not hold.</param>
    /// <param name="wait">How long it must hold before the alert fires.</param>
    public AlertState Next(Severity? wanted, ComponentSet outSet, Duration wait, AlertTime time)
    {
        if (wanted is not { } severity)
        {
            return Inactive;
        }

        if (this is FiringAlert firing)
        {
            return firing with
            {
                Severity = severity,
                Out = outSet,
                Handling = severity > firing.Severity ? null : firing.Handling,
            };
        }

        // An event clock goes back when its latest event is retracted.
        Instant since = this is PendingAlert pending ? Instant.Min(pending.Since, time.ForWaits) : time.ForWaits;
        if (time.ForWaits - since < wait)
        {
            return new PendingAlert(severity, since, outSet);
        }

        // Whole microseconds, so that the start reads the same after it has been stored.
        return new FiringAlert(severity, since, outSet, StartsAt: Instant.From(time.Now).ToUtc());
    }

    private sealed record InactiveAlert : AlertState;
}

/// <param name="Since">When its condition began, on the clock of <see cref="AlertTime.ForWaits"/>.</param>
public abstract record ActiveAlert(Severity Severity, Instant Since, ComponentSet Out) : AlertState;

/// <summary>The condition holds, but not yet for long enough.</summary>
public sealed record PendingAlert(Severity Severity, Instant Since, ComponentSet Out)
    : ActiveAlert(Severity, Since, Out);

public sealed record FiringAlert(Severity Severity, Instant Since, ComponentSet Out, DateTime StartsAt)
    : ActiveAlert(Severity, Since, Out)
{
    public Handling? Handling { get; init; }

    public bool IsFlapping { get; init; }

    /// <summary>While a flapping alert's condition is over: when it resolves, unless that comes back.</summary>
    public DateTime? EndsAt { get; init; }
}
