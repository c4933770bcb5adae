namespace EsosStream.Service;

[Flags]
internal enum Rights
{
    None = 0,
    Read = 1,

    /// <summary>To send events, as a gateway or an import does.</summary>
    Send = 2,

    /// <summary>To handle alerts, plan work, upload files, and record or correct events.</summary>
    Operate = 4,
}

/// <summary>An OpenID Connect provider, and how its roles become rights.</summary>
/// <param name="Roles">Each role with the right that it gives.</param>
internal sealed record SignInSettings(
    Uri Authority,
    string ClientId,
    string ClientSecret,
    string RolesClaim,
    IReadOnlyList<(string Role, Rights Right)> Roles
)
{
    public IReadOnlyList<string> Scopes { get; init; } = [];

    /// <summary>That of the access tokens which are accepted; null to accept none.</summary>
    public string? Audience { get; init; }

    /// <summary>The console's address as browsers know it; null to go by each request.</summary>
    public Uri? PublicUrl { get; init; }

    /// <summary>Nobody can operate without seeing, so that right brings the other.</summary>
    public Rights RightsOf(IEnumerable<string> held)
    {
        Rights rights = Roles
            .Where(one => held.Contains(one.Role))
            .Aggregate(Rights.None, (all, one) => all | one.Right);
        return rights.HasFlag(Rights.Operate) ? rights | Rights.Read : rights;
    }
}
