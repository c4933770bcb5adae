namespace EsosStream.Monitoring;

/// <summary>
/// The user's input or usage is wrong. The message names the place, the cause and, if there is one, the remedy.
/// </summary>
public sealed class InputException(string message, Exception? inner = null) : Exception(message, inner);
