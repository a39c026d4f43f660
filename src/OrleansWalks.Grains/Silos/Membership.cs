namespace OrleansWalks.Grains.Silos;

internal static class Membership
{
    /// <summary>The silos that take work, in the order in which ranges are dealt to them.</summary>
    public static List<SiloAddress> Active(this IClusterMembershipService membership) =>
    [
        .. membership.CurrentSnapshot.Members.Values.Where(member => member.Status == SiloStatus.Active)
            .Select(member => member.SiloAddress).Order(),
    ];

    public static ISiloGrain GrainOf(this IGrainFactory grains, SiloAddress silo) => grains.GetGrain<ISiloGrain>(silo.ToParsableString());
}
