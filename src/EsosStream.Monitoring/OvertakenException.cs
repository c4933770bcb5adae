namespace EsosStream.Monitoring;

/// <summary>What someone wants to change is no longer as they saw it.</summary>
public sealed class OvertakenException(string what)
    : Exception(
        $"Nothing was changed, since someone else has changed or withdrawn this {what} meanwhile. Look at it again."
    );
