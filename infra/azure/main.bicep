metadata description = 'The storage account of an OrleansWalks cluster, and the identities with which its silos and clients open it.'

@description('The OIDC issuer URL of a Kubernetes cluster that has workload identity enabled.')
param oidcIssuer string

@description('The Kubernetes namespace of the silos and their clients.')
param kubernetesNamespace string = 'orleanswalks'

@description('A globally unique name, in lower-case letters and digits.')
@minLength(3)
@maxLength(24)
param accountName string = 'owalk${uniqueString(resourceGroup().id)}'

@description('Use the region of the Kubernetes cluster: every checkpoint travels between the two.')
param location string = resourceGroup().location

param redundancy 'Standard_LRS' | 'Standard_ZRS' = 'Standard_LRS'

var storageTableDataContributor = '0a9a7e1f-b9d0-4cc4-a60d-0319b160aaa3'
var storageBlobDataContributor = 'ba92f5b4-2d11-453d-a403-e96b0029c9fe'
var storageTableDataReader = '76199698-9eea-4c19-bc75-cec21354c6b6'

resource account 'Microsoft.Storage/storageAccounts@2025-01-01' = {
  name: accountName
  location: location
  kind: 'StorageV2'
  sku: {
    name: redundancy
  }
  properties: {
    allowSharedKeyAccess: false
    defaultToOAuthAuthentication: true
    allowBlobPublicAccess: false
    supportsHttpsTrafficOnly: true
    minimumTlsVersion: 'TLS1_2'
  }
}

resource tables 'Microsoft.Storage/storageAccounts/tableServices@2025-01-01' existing = {
  parent: account
  name: 'default'
}

// Orleans would create it, but a role can only be given on a table that exists.
resource membership 'Microsoft.Storage/storageAccounts/tableServices/tables@2025-01-01' = {
  parent: tables
  name: 'OrleansSiloInstances'
}

resource silos 'Microsoft.ManagedIdentity/userAssignedIdentities@2024-11-30' = {
  name: '${accountName}-silos'
  location: location
}

resource silosFederation 'Microsoft.ManagedIdentity/userAssignedIdentities/federatedIdentityCredentials@2024-11-30' = {
  parent: silos
  name: '${kubernetesNamespace}-silo'
  properties: {
    issuer: oidcIssuer
    subject: 'system:serviceaccount:${kubernetesNamespace}:silo'
    audiences: ['api://AzureADTokenExchange']
  }
}

resource clients 'Microsoft.ManagedIdentity/userAssignedIdentities@2024-11-30' = {
  name: '${accountName}-clients'
  location: location
}

resource clientsFederation 'Microsoft.ManagedIdentity/userAssignedIdentities/federatedIdentityCredentials@2024-11-30' = {
  parent: clients
  name: '${kubernetesNamespace}-client'
  properties: {
    issuer: oidcIssuer
    subject: 'system:serviceaccount:${kubernetesNamespace}:client'
    audiences: ['api://AzureADTokenExchange']
  }
}

// On the account, because silos create their other tables and their container.
resource tableAccess 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  scope: account
  name: guid(account.id, silos.id, storageTableDataContributor)
  properties: {
    principalId: silos.properties.principalId
    principalType: 'ServicePrincipal'
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', storageTableDataContributor)
  }
}

resource blobAccess 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  scope: account
  name: guid(account.id, silos.id, storageBlobDataContributor)
  properties: {
    principalId: silos.properties.principalId
    principalType: 'ServicePrincipal'
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', storageBlobDataContributor)
  }
}

// A client only looks the silos up. It reaches graphs and jobs through them.
resource membershipAccess 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  scope: membership
  name: guid(membership.id, clients.id, storageTableDataReader)
  properties: {
    principalId: clients.properties.principalId
    principalType: 'ServicePrincipal'
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', storageTableDataReader)
  }
}

@description('The value of OrleansWalks__Storage, and of owalk --cluster.')
output storageAddress string = account.properties.primaryEndpoints.table

@description('The value of OrleansWalks__BlobStorage.')
output blobAddress string = account.properties.primaryEndpoints.blob

@description('The annotation azure.workload.identity/client-id of the service account silo.')
output siloClientId string = silos.properties.clientId

@description('The same annotation of the service account client.')
output readerClientId string = clients.properties.clientId
