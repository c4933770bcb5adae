using EsosStream.Engine.Fleets;
using EsosStream.Storage.Alerts;

namespace EsosStream.Engine.Judging;

/// <summary>What the risk lane does next, and why.</summary>
internal enum RiskStep
{
    /// <summary>Events queue the same systems faster than they are judged.</summary>
    RemoveRepeats,

    /// <summary>The fitted parameters are missing or stale.</summary>
    WaitForFit,

    /// <summary>Some pending alerts may have waited long enough.</summary>
    QueuePending,

    /// <summary>Only sweeps are left, and they would judge on half a history.</summary>
    WaitForBackfill,
    RenewModel,
    JudgeLive,
    JudgeReleased,
    ContinueSweep,

    /// <summary>The estimates have moved or time has passed, also for the systems that sent nothing.</summary>
    StartSweep,
    Rest,
}

/// <summary>The latest sweep, once it has ended.</summary>
/// <param name="Drift">What has happened to the fleet since its model.</param>
/// <param name="Cost">How long a sweep takes.</param>
internal sealed record PastSweep(Drift Drift, TimeSpan Cost, TimeSpan Ago)
{
    /// <summary>Whether it looked at shared risks, which costs next to nothing while they stay put.</summary>
    public bool WasByState { get; init; }
}

/// <summary>All that the risk lane's next step depends on. The counts are of queued systems.</summary>
internal sealed record Situation(ModelAge Model)
{
    public bool FitIsStale { get; init; }

    public bool Backfilling { get; init; }

    public long Live { get; init; }

    public long Released { get; init; }

    public long Sweeping { get; init; }

    /// <summary>How many of <see cref="Live"/> and <see cref="Released"/> are known not to be repeats.</summary>
    public long Distinct { get; init; }

    /// <summary>Null if the fleet's alerts do not wait.</summary>
    public TimeSpan? SincePendingCheck { get; init; }

    /// <summary>Null if none has been made, or one is under way.</summary>
    public PastSweep? LastSweep { get; init; }

    public bool LiveWentLast { get; init; }
}

/// <summary>The risk lane's order of work.</summary>
internal static class Agenda
{
    public static readonly TimeSpan PendingInterval = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan ShortestSweepRest = TimeSpan.FromMilliseconds(500);

    public static RiskStep Next(Situation now)
    {
        if (now.Live + now.Released > 2 * Math.Max(now.Distinct, ChangeTable.RowSize))
        {
            return RiskStep.RemoveRepeats;
        }

        if (now.FitIsStale)
        {
            // Messages go on quoting figures meanwhile, and must not wait for a model.
            return now.Live > 0 && now.Model.ForAlerts == Freshness.Due ? RiskStep.RenewModel : RiskStep.WaitForFit;
        }

        if (now.SincePendingCheck >= PendingInterval)
        {
            return RiskStep.QueuePending;
        }

        if (now.Backfilling && now.Live + now.Released == 0)
        {
            return RiskStep.WaitForBackfill;
        }

        if (now.Model.ForAlerts != Freshness.Fresh)
        {
            return RiskStep.RenewModel;
        }

        // Live systems and the rest take turns, so that neither starves.
        RiskStep background = Background(now);
        bool backgroundsTurn = now.LiveWentLast && background != RiskStep.Rest;
        return now.Live > 0 && !backgroundsTurn ? RiskStep.JudgeLive : background;
    }

    private static RiskStep Background(Situation now)
    {
        if (now.Released > 0)
        {
            return RiskStep.JudgeReleased;
        }

        if (now.Backfilling)
        {
            return RiskStep.Rest;
        }

        if (now.Sweeping > 0)
        {
            return RiskStep.ContinueSweep;
        }

        return IsSweepDue(now.LastSweep) ? RiskStep.StartSweep : RiskStep.Rest;
    }

    // Rests grow with a sweep's length, and are longer the less has happened.
    private static bool IsSweepDue(PastSweep? last)
    {
        if (last is null)
        {
            return true;
        }

        if (last.Drift == Drift.Material)
        {
            return last.Ago >= Spans.Clamp(2 * last.Cost, ShortestSweepRest, TimeSpan.FromSeconds(30));
        }

        if (last.Drift == Drift.Slight)
        {
            return last.Ago >= Spans.Clamp(10 * last.Cost, ShortestSweepRest, TimeSpan.FromMinutes(2));
        }

        // By state it goes on without drift, since another worker may have judged a system on an older model.
        bool needed = last.Drift == Drift.Time || last.WasByState;
        return needed && last.Ago >= Spans.Clamp(20 * last.Cost, ShortestSweepRest, TimeSpan.FromMinutes(5));
    }
}
