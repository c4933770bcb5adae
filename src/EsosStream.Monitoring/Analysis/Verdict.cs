namespace EsosStream.Monitoring.Analysis;

public enum VerdictTopic
{
    LoadSharing,
    Components,
    Order,
    Baseline,
}

/// <summary>A question about a fleet, answered in plain words.</summary>
/// <param name="Topic">A stable name for the question.</param>
/// <param name="Question">The question in words.</param>
/// <param name="Answer">The answer, which may be reworded in later releases.</param>
/// <param name="Warning">Whether the answer is a reason to distrust the estimates until the fleet file changes.</param>
public sealed record Verdict(VerdictTopic Topic, string Question, string Answer, bool Warning = false);
