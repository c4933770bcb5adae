namespace EsosStream.Monitoring;

/// <summary>
/// The work cannot be done, for a reason that the message explains in full: a missing program, a server that is away.
/// </summary>
public sealed class FailureException(string message, Exception? inner = null) : Exception(message, inner);
