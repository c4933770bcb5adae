using EsosStream.Service;

namespace EsosStream.Api;

/// <summary>Who makes a request, and what they may do.</summary>
/// <param name="Name">As the provider vouches for it; null for a shared token.</param>
internal sealed record Caller(Rights Rights, string? Name = null)
{
    /// <summary>Whether others sign in, so that a name which is only claimed must be told from theirs.</summary>
    public bool IsAmongSignedIn { get; init; }

    public static Caller Of(HttpContext context) => context.Features.Get<Caller>()!;

    /// <summary>The name that goes with an action, given the one in the request.</summary>
    public string? NameFor(string? by) =>
        Name ?? (IsAmongSignedIn && !string.IsNullOrWhiteSpace(by) ? $"{by.Trim()} (by token)" : by);
}
